"""An undirected graph is drawn as one, and a plan as it spreads through it."""

import networkx as nx
import pytest
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_hex

import bnctrl_plugin as bnctrl
from bnctrl_plugin.views.canvas import BLUE, ORANGE


def collections(axes, kind):
    return [collection for collection in axes.collections if isinstance(collection, kind)]


def test_each_edge_is_one_line_without_a_head():
    graph = nx.petersen_graph()
    graph.add_edge(0, 2, weight=-1)
    figure = bnctrl.plot(bnctrl.load(graph, family="majority", tie="keep"))
    (axes,) = figure.axes
    lines = collections(axes, LineCollection)
    assert sorted(len(own.get_segments()) for own in lines) == [1, 15]
    assert not collections(axes, PathCollection)
    for words in ("activate each other", "inhibit each other", "Not drawn: 2 self-loops"):
        assert words in figure.words()


@pytest.mark.parametrize("rules", [{"a": "!b", "b": "!a"}, {"a": "b", "b": "a & c", "c": "b | a"}])
def test_a_toggle_and_a_directed_graph_keep_their_heads(rules):
    assert "each other" not in bnctrl.plot(rules).words()


def test_each_panel_shows_its_state_and_its_flips():
    network = bnctrl.load(nx.path_graph(6), family="majority")
    plan = bnctrl.reprogram(network, "*=0", "*=1")
    figure = bnctrl.plot(plan, kind="spread")
    panels = [axes for axes in figure.axes if axes.collections]
    assert len(panels) == len(plan.states) > 3
    for axes, state, flips in zip(panels, plan.states, [(), *plan.flips]):
        (dots,) = collections(axes, PathCollection)
        assert [to_hex(fill) == BLUE for fill in dots.get_facecolors()] == list(state.values())
        rings = [to_hex(ring) == ORANGE for ring in dots.get_edgecolors()]
        assert rings == [node in flips for node in network.nodes]
        assert len(collections(axes, LineCollection)[0].get_segments()) == 5


def test_a_long_plan_says_what_is_left_out_and_a_report_has_the_picture(tmp_path):
    network = bnctrl.load(nx.path_graph([f"node {k}" for k in range(18)]), family="majority")
    plan = bnctrl.steer(network, "*=0", "*=1", ["node 0"])
    words = bnctrl.plot(plan, kind="spread").words()
    assert f"Shown: 12 of {len(plan.states)} states" in words
    assert (words.count("node 0"), words.count("node 5")) == (13, 0)
    bnctrl.report(plan, tmp_path / "plan.html")
    assert "flipped in this step" in (tmp_path / "plan.html").read_text(encoding="utf-8")


def test_an_input_that_is_not_drawn_is_stated():
    plan = bnctrl.steer({"a": "signal", "b": "a"}, "signal=1, *=0", "b=1")
    assert "signal=1" in bnctrl.plot(plan, kind="spread", nodes=["a", "b"]).words()
