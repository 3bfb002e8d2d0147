"""What pictures say, and that all of it can be read."""

import re
from itertools import combinations

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import bnctrl_plugin as bnctrl
from tests.helpers import ROOT

CELL = {
    "signal": "signal",
    "stress": "stress",
    "ras": "signal & !p53",
    "p53": "stress & !mdm2 | p53 & !ras",
    "mdm2": "ras | akt",
    "akt": "ras & !pten",
    "pten": "p53",
    "Growth": "ras & akt",
    "Death": "p53 & !akt",
}
KINDS = {
    "graph",
    "why",
    "interventions",
    "scenarios",
    "plan",
    "attractors",
    "pins",
    "links",
    "activity",
    "phenotypes",
    "screen",
    "bounds",
}


def pictures_of(network):
    """Pairs of a kind and a result, for a network with the nodes of CELL."""
    given = {"inputs": "signal=1"}
    timing = {"update": "continuous", "time": 5, "runs": 50}
    listed = bnctrl.intervene(network, "Death", limit=None, **given)
    selection = bnctrl.select(network)
    return [
        ("graph", network),
        ("graph", selection),
        ("graph", bnctrl.check(network, "ras")),
        ("graph", bnctrl.intervene(network, "Death", holds="mdm2=1", **given)),
        ("bounds", selection),
        ("why", listed),
        ("interventions", listed),
        ("scenarios", bnctrl.intervene(network, "Death", despite=["mdm2=1"], **given)),
        ("plan", bnctrl.reprogram(network, "*=0", "Death=1", keep_target=True)),
        ("attractors", bnctrl.attractors(network)),
        ("attractors", bnctrl.attractors(network, show="Growth,Death")),
        ("pins", bnctrl.pin(network)),
        ("links", bnctrl.link(network, **given)),
        ("activity", bnctrl.simulate(network, "signal=1,*=0", steps=8)),
        ("activity", bnctrl.simulate(network, update="asynchronous", runs=20)),
        ("phenotypes", bnctrl.simulate(network, "signal=1", show="Growth,Death", **timing)),
        ("screen", bnctrl.screen(network, show="Growth,Death", **timing)),
        ("screen", bnctrl.screen(network, score="Growth - Death", size=2)),
    ]


@pytest.fixture(scope="module")
def pictures():
    found = pictures_of(bnctrl.load(CELL).mutant(pten=0))
    assert {kind for kind, _ in found} == KINDS
    return found


def caption(figure):
    return " ".join(text.get_text() for text in figure.texts)


def labels(texts):
    return [" ".join(text.get_text().split()) for text in texts]


def visible_texts(figure):
    texts = [*figure.texts, *(text for key in figure.legends for text in key.get_texts())]
    for axes in figure.axes:
        texts += [axes.title, *axes.texts]
        for axis in (axes.xaxis, axes.yaxis) if axes.axison else ():
            low, high = sorted(axis.get_view_interval())
            ticks = zip(axis.get_ticklocs(), axis.get_ticklabels())
            texts += [axis.label, *(text for place, text in ticks if low <= place <= high)]
    return [text for text in texts if text.get_text() and text.get_visible()]


def faults(figure):
    """The texts that leave the picture, and the pairs of texts that overlap."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    texts = visible_texts(figure)
    assert len(texts) > 3
    # The box of a text has a little empty room round its letters.
    boxes = [(x.get_text(), x.get_window_extent(canvas.get_renderer()).padded(-1)) for x in texts]
    clipped = [text for text, box in boxes if figure.bbox.count_contains(box.corners()) < 4]
    return clipped + [(a, b) for (a, x), (b, y) in combinations(boxes, 2) if x.overlaps(y)]


@pytest.mark.parametrize("size", [None, (3.4, 3.4)], ids=["own size", "one column"])
def test_every_picture_states_its_mutant_and_no_text_is_clipped_or_covered(pictures, size):
    for kind, subject in pictures:
        figure = bnctrl.plot(subject, kind=kind, size=size)
        assert "In the mutant pten=0" in caption(figure), kind
        assert faults(figure) == [], kind


def test_labels_are_drawn_as_they_are_written(tmp_path):
    odd = {"Growth": r"$\nonsense{$", "Death": "_<b>&", "ras": "$x^2$", "signal": "$a$"}
    network = bnctrl.Network(bnctrl.load(CELL).rules, odd).mutant(pten=0)
    for kind, subject in pictures_of(network):
        figure = bnctrl.plot(subject, tmp_path / "picture.svg", kind=kind)
        assert "<b>" not in (tmp_path / "picture.svg").read_text("utf-8")
        assert not [x for x in visible_texts(figure) if "$" in x.get_text() and x.get_parse_math()]
        if kind == "phenotypes":
            assert {odd["Growth"], odd["Death"]} <= set(labels(figure.legends[0].get_texts()))


def test_an_attractor_has_its_number_in_the_text_and_its_read_outs():
    found = bnctrl.attractors(CELL)
    assert re.findall(r"\bA[a-z2-7]{8}-\w", str(found)) == [x.name for x in found]
    expected = []
    for number, attractor in enumerate(found, 1):
        on = [
            name + ("↕" if name in attractor.oscillating else "")
            for name in ("Growth", "Death")
            if any(state[name] for state in attractor.states)
        ]
        expected.append(f"{number}: {', '.join(on) or 'none'}")
    drawn = labels(bnctrl.plot(found).axes[0].get_xticklabels())
    assert [text.removesuffix(" (cyclic)") for text in drawn] == expected
    assert len({text.partition(": ")[2] for text in expected}) >= 3


def test_no_picture_has_the_hash_of_an_attractor(pictures):
    shown = [(kind, x) for kind, x in pictures if kind in ("attractors", "pins", "links")]
    assert len(shown) == 4
    for kind, subject in shown:
        figure = bnctrl.plot(subject, kind=kind)
        assert labels(figure.axes[0].get_xticklabels())[0].startswith("1: ")
        assert not re.search(r"\bA[a-z2-7]{8}\b", figure.words())


def test_read_outs_have_their_levels_and_can_be_chosen():
    found = bnctrl.attractors(ROOT / "examples" / "lambda_phage.ginml", update="asynchronous")
    assert labels(bnctrl.plot(found).axes[0].get_xticklabels()) == ["1: CI=2", "2: Cro↕"]
    chosen = bnctrl.plot(found, nodes="CI")
    assert labels(chosen.axes[0].get_xticklabels()) == ["1: CI=2", "2: none (cyclic)"]


def test_inputs_and_mutations_are_set_apart():
    mutant = bnctrl.load(CELL).mutant(pten=0)
    chart = bnctrl.plot(bnctrl.attractors(mutant), nodes="ras,pten,signal,stress")
    rows = ["inputs", "signal", "stress", "mutated", "pten", "other nodes", "ras"]
    assert labels(chart.axes[0].get_yticklabels()) == rows
    graph = bnctrl.plot(mutant)
    boxes = dict(zip(labels(graph.axes[0].texts), graph.axes[0].patches))
    assert [x for x, box in boxes.items() if box.get_linestyle() != "solid"] == ["signal", "stress"]
    assert max(boxes, key=lambda text: boxes[text].get_linewidth()) == "pten=0"
    assert labels(graph.legends[0].get_texts()) == ["input", "mutated", "activates", "inhibits"]


def test_runs_and_plans_state_their_start():
    timing = {"update": "continuous", "time": 5, "runs": 50, "show": "Death"}
    partly = caption(bnctrl.plot(bnctrl.simulate(CELL, "signal=1", **timing)))
    assert "From signal=1. Other nodes start at random." in partly
    wholly = caption(bnctrl.plot(bnctrl.simulate(CELL, "signal=1,*=0", **timing)))
    assert "From signal=1, *=0." in wholly
    assert "random" not in wholly
    plan = bnctrl.reprogram(CELL, "stress=1,*=0", "Death=1", keep_inputs=True)
    assert "with the inputs signal=0, stress=1" in caption(bnctrl.plot(plan))


def test_scenarios_state_their_conditions(tmp_path):
    table = tmp_path / "cells.csv"
    table.write_text("scenario,mutant,target\ntumour,pten=0,Death\nhealthy,,!Growth\n")
    text = caption(bnctrl.plot(bnctrl.intervene(CELL, scenarios=table, inputs="signal=1")))
    assert "with the input signal=1" in text
    assert "“tumour” must end in Death in the mutant pten=0." in text
    assert "“healthy” must end in !Growth." in text


@pytest.mark.parametrize("size", [1, 2])
def test_a_colour_bar_ends_at_the_extreme_scores(size):
    """A bar that was centred on the score without any action would run past one of them."""
    found = bnctrl.screen(CELL, score="Growth - Death", inputs="signal=1,stress=0", size=size)
    scores = [row.score for row in found]
    assert min(scores) < max(scores)
    figure = bnctrl.plot(found)
    figure.draw_without_rendering()
    (mesh,) = figure.axes[1 if size == 1 else 0].collections
    assert mesh.colorbar.ax.get_ylim() == (min(scores), max(scores))


def test_a_screen_with_one_score_has_no_bar_for_it():
    found = bnctrl.screen({"a": "b", "b": "b", "c": "c"}, score="a - a")
    figure = bnctrl.plot(found)
    assert figure.axes[1].collections[0].colorbar is None
    assert figure.axes[1].get_xlabel() == "all 0"
