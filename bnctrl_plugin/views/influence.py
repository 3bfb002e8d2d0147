"""The signed influence graph, and the chain by which an intervention works."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from ..advice import option
from ..controllability.check import Verdict
from ..controllability.select import Selection
from ..errors import InputError, listing
from ..families.recognition import signed_edges
from ..interventions.result import Intervention
from ..interventions.wording import Step, kept_values
from ..model.answers.answer import question_of
from ..model.answers.plan import Plan
from ..model.answers.result import ONE_CLOCK, size_text
from ..model.networks.levels import ranges_of
from ..model.networks.network import Network, is_undirected
from ..model.networks.nodes import noun, species_in, species_of
from ..model.report import count
from ..pinning.pin import Pinning
from ..reprogramming.link import Linking
from .canvas import LIGHT_BLUE, ORANGE, PALE, Caption, Picture, Wishes
from .chains import edge_tag, node_tag
from .charts import aim_text, guarantee
from .diagram import INPUT, MUTATED, Box, Diagram, Edge, draw
from .labels import (
    conditions,
    label,
    level_label,
    minimality,
    mutated_levels,
    own_conditions,
    shortened,
    shown_note,
)

_MOST_NODES = 1200
_MOST_EDGES = 6000


def graph(subject: object, network: Network, wishes: Wishes, bare: bool = False) -> Picture:
    """The influence graph of a network, with the species that a result chooses marked.

    A `bare` graph is for a report, whose script does the marking. Its boxes and edges have ids in
    SVG, and none is filled.
    """
    shown = dict.fromkeys(network.species if wishes.species is None else wishes.species)
    inputs = [name for name in species_in(network, network.inputs) if name in shown]
    edges = [
        Edge(source, target, sign, edge_tag(network, source, target) if bare else None)
        for source, target, sign in influences(network, shown)
        # The outline of an input already says that it keeps its value.
        if source != target or source not in inputs
    ]
    loops = 0
    if not bare and is_undirected(network):  # A report lights up each direction on its own.
        loops = sum(edge.source == edge.target for edge in edges)
        edges = _with_opposite_edges_joined(edges)
    meaning, chosen = ("", ()) if bare else _chosen(subject, network)
    levels = mutated_levels(network)
    roles = dict.fromkeys(inputs, INPUT) | dict.fromkeys(levels, MUTATED)
    if isinstance(subject, Intervention) and not bare:
        levels = ranges_of(question_of(subject).joint, subject.holds) | levels
    boxes = {
        name: Box(
            level_label(network, name, levels[name]) if name in levels else label(network, name),
            ORANGE if name in chosen else "white" if bare else PALE,
            roles.get(name, ""),
            node_tag(network, name) if bare else None,
        )
        for name in shown
    }
    caption = _caption(subject, network, bare)
    if loops:
        caption = caption.with_notes(f"Not drawn: {count(loops, 'self-loop')}.")
    caption = caption.with_notes(shown_note(network, len(shown)))
    return draw(Diagram(caption, boxes, edges, {meaning: ORANGE}, on_top=inputs), wishes.size)


def _with_opposite_edges_joined(edges: Sequence[Edge]) -> list[Edge]:
    """One line for two opposite edges of one sign, and no loops. Any other edge keeps its head."""
    signs = {(edge.source, edge.target): edge.sign for edge in edges}
    joined = []
    for edge in edges:
        if signs.get((edge.target, edge.source)) != edge.sign:
            joined.append(edge)
        elif edge.source < edge.target:
            joined.append(edge._replace(is_mutual=True))
    return joined


def influences(network: Network, shown: Collection[str]) -> list[tuple[str, str, int]]:
    """The signed edges among these species. Raises InputError if a picture cannot hold them."""
    if len(shown) <= _MOST_NODES:
        edges = [x for x in signed_edges(network) if x[0] in shown and x[1] in shown]
        if len(edges) <= _MOST_EDGES:
            return edges
    raise InputError(
        f"a picture holds up to {_MOST_NODES} nodes and {_MOST_EDGES} edges; choose some with "
        f"{option('nodes', flag='plot-nodes')}, or convert the model to the format dot"
    )


def _chosen(subject: object, network: Network) -> tuple[str, Collection[str]]:
    """What the key calls the species that a result chooses, and those species."""
    if isinstance(subject, Intervention | Pinning):
        return "held", subject.species
    if isinstance(subject, Selection | Verdict | Plan | Linking):
        return f"control {noun(network)}", subject.species
    return "", ()


def _caption(subject: object, network: Network, bare: bool) -> Caption:
    title = f"The influence graph of {count(len(network.species), noun(network))}"
    if bare:
        return Caption(title, [conditions(subject, network)])
    notes = [conditions(subject, network, of_choice=isinstance(subject, Selection))]
    if isinstance(subject, Selection):
        title = f"Controllable with {size_text(network, subject.nodes, 'control')}"
        notes += [minimality(subject), ONE_CLOCK]
    elif isinstance(subject, Verdict):
        verdicts = {True: "Controllable", False: "Not controllable", None: "Undecided"}
        controls = size_text(network, subject.nodes, "control")
        title = f"{verdicts[subject.controllable]} with {controls}"
        if subject.core:
            core = listing(label(network, x) for x in species_in(network, subject.core))
            notes.append(f"Control at least one of {core}.")
        notes.append(ONE_CLOCK)
    elif isinstance(subject, Intervention):
        title = _intervention_title(subject)
        notes.append(guarantee(subject))
    return Caption(title, notes)


def _intervention_title(found: Intervention) -> str:
    actions = listing((shortened(name) for name in found.actions), 6)
    means = f"{'Using' if found.chosen else 'Holding'} {actions or 'nothing'}"
    return f"{means} {'leads to' if found.works else 'is not enough for'} {aim_text(found)}"


def why(found: Intervention, wishes: Wishes) -> Picture:
    """The chain from the holds at the top to the target at the bottom, in the first scenario."""
    case = question_of(found).cases[0]
    network = case.network
    chain = found.chains[0] or ()
    holds = case.effect_of(found.holds)
    kept = kept_values(case, chain, holds)
    values = holds | kept | {step.node: step.value for step in chain}
    held = species_in(network, holds)
    target = species_in(network, case.goal.inputs)
    roles = dict.fromkeys(species_in(network, network.inputs), INPUT)
    roles |= dict.fromkeys(mutated_levels(network), MUTATED)
    boxes = {}
    for name, levels in ranges_of(network, values).items():
        if wishes.species is None or name in wishes.species:
            text = level_label(network, name, levels) + (" (target)" if name in target else "")
            fill = ORANGE if name in held else LIGHT_BLUE if levels.low > 0 else PALE
            boxes[name] = Box(text, fill, roles.get(name, ""))

    notes = [conditions(found, found.network), guarantee(found)]
    if kept:
        names = listing(label(network, x) for x in species_in(network, kept))
        notes.append(f"Unchanged from the start: {names}.")
    if question_of(found).has_several:
        setting = own_conditions(question_of(found), case)
        notes.append(f"The chain is that of “{shortened(case.title)}” {setting}".strip() + ".")
    caption = Caption(_intervention_title(found), notes)
    fills = {"held": ORANGE, "on": LIGHT_BLUE, "off": PALE}
    edges = _reasons(network, chain, boxes)
    return draw(Diagram(caption, boxes, edges, fills, ranked=True), wishes.size)


def _reasons(network: Network, chain: Iterable[Step], shown: Collection[str]) -> Sequence[Edge]:
    """An edge to each species of a chain from those whose values decide it."""
    signs: dict[tuple[str, str], int] = {}
    for step in chain:
        target = species_of(network, step.node)
        for node, value in step.because.items():
            source = species_of(network, node)
            if source == target or source not in shown or target not in shown:
                continue
            sign = 1 if value == step.value else -1
            # One regulator may hold a middle level both up and down.
            is_mixed = signs.get((source, target), sign) != sign
            signs[source, target] = 0 if is_mixed else sign
    return [Edge(source, target, sign) for (source, target), sign in signs.items()]
