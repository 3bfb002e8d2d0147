"""From SBML-qual's species and transitions to a network.

Each <qualitativeSpecies> is a species with the levels from 0 to its maxLevel. The transition that
has it as an output gives its target level, and without one it is an input. An initialLevel belongs
to the saved start, and for a constant species it is also the stated value.

Published files break the standard in a few ways that still have one sensible reading. Those are
read, with a notice that says how.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.rules.circuit import Circuit, Expression
from bnctrl_plugin.model.rules.unknown import Call, Outline, Regulation

from ..accounting.fixed_names import Leftovers
from ..levels import LevelEncoder, cases_conflict, target_reaches
from ..limits import MAX_LEVEL
from ..names import restored
from ..starts import with_initial_state
from ..xml_tree import Element, parse_xml
from .mathml import Conditions, compared_levels
from .schema import leftovers_of
from .transitions import Transition


def read_model(text: str) -> Network:
    """The network of an SBML document."""
    root = parse_xml(text)
    species = _species(root)
    leftovers = leftovers_of(root, species)
    transitions = _transitions(root, species, leftovers)
    encoder = LevelEncoder(_highest_levels(species, transitions))
    constants = [name for name, element in species.items() if element.flag("constant")]
    if overruled := [name for name in constants if name in transitions]:
        notify(
            f"{listing(overruled, 5)}: constant, yet the output of a transition, which rule "
            "qual-20608 of the SBML-qual standard forbids. The transition was followed"
        )
    in_order = {name: transitions[name] for name in species if name in transitions}
    _define_rules(encoder, in_order, leftovers)
    leftovers.announce()

    start = _initial_levels(species)
    stated = {name: start[name] for name in constants if name in start and name not in transitions}
    labels, real_names = _labels_and_real_names(species)
    network = encoder.network(labels, stated)
    return restored(with_initial_state(network, start), real_names)


def _species(root: Element) -> dict[str, Element]:
    """The qualitative species by id, in the order of the file."""
    if root.tag != "sbml":
        raise root.error(f"this XML is not SBML: its root is <{root.tag}>")
    species: dict[str, Element] = {}
    for element in root.under("model", "listOfQualitativeSpecies", "qualitativeSpecies"):
        name = element.required("id")
        if name in species:
            first = species[name]
            raise element.error(f"the species {name} is already defined on line {first.line}")
        species[name] = element
    if not species:
        raise root.error(
            "this SBML has no qualitative species: it is not an SBML-qual model. "
            "CaSQ makes one from a CellDesigner map"
        )
    return species


def _transitions(
    root: Element, species: Mapping[str, Element], leftovers: Leftovers
) -> dict[str, Transition]:
    """The transition of each species that is no input."""
    found: dict[str, Transition] = {}
    empty: list[str] = []
    for element in root.under("model", "listOfTransitions", "transition"):
        transition = Transition(element, species)
        if not transition.outputs:
            leftovers.add("the transitions without outputs", [element.optional("id") or "(no id)"])
        strangers = [name for name in transition.regulators if name not in species]
        leftovers.add("the inputs that are no species", map(repr, strangers))
        if transition.is_blank and not transition.is_unknown:
            if transition.terms:
                empty += transition.outputs
            continue
        for name in transition.outputs:
            first = found.setdefault(name, transition)
            if first is not transition:
                raise element.error(f"{name} is set by both {first.name} and {transition.name}")
    if empty:
        notify(f"{listing(empty, 5)}: only an empty <apply> or <math>, so read as an input")
    return found


def _highest_levels(
    species: Mapping[str, Element], transitions: Mapping[str, Transition]
) -> dict[str, int]:
    """Each species' maxLevel, or else the highest level that the file uses for it."""
    used = {name: element.level("initialLevel") or 0 for name, element in species.items()}
    unbounded = {name for name, element in species.items() if "maxLevel" not in element.attributes}
    for output, transition in transitions.items():
        used[output] = max(used[output], transition.highest)
        if not unbounded:  # The usual case, which saves a pass over all conditions.
            continue
        for _, math in transition.terms:
            for name, level in compared_levels(math, transition.arcs):
                if name in unbounded:
                    used[name] = max(used[name], level)
    highest = {}
    for name, element in species.items():
        stated = element.level("maxLevel")
        most = MAX_LEVEL if stated is None else stated
        if used[name] > most:
            raise element.error(f"{name} is given level {used[name]}, but can reach only {most}")
        highest[name] = max(used[name], 1) if stated is None else stated
    return highest


def _define_rules(
    encoder: LevelEncoder, transitions: Mapping[str, Transition], leftovers: Leftovers
) -> None:
    """Give each of these species the rule of its transition, or what is known of that."""
    conflicting = []
    outlines = []
    for name, transition in transitions.items():
        circuit = Circuit()
        if transition.is_unknown:
            outline = Outline(tuple(encoder.nodes[name]), transition.regulations(encoder))
            graded = [other for other in transition.thresholded if len(encoder.nodes[other]) > 1]
            leftovers.add("in unknown rules, the thresholdLevel of", graded)
            if outline.regulations == (Regulation((name,), -1, True),):
                # Just one function inhibits a Boolean species by itself alone.
                encoder.define(name, circuit, [(1, -circuit.variable(name))])
            else:
                outlines.append(outline)
            continue
        conditions = Conditions(circuit, encoder, transition.arcs)
        default = transition.default or 0
        with transition.named_in_errors():
            cases = [(level, conditions.literal(math)) for level, math in transition.terms]
            if conditions.calls:
                formula = circuit.finish(target_reaches(circuit, cases, default, 1))
                outlines.append(_outline(encoder, name, transition, formula, conditions.calls))
            else:
                encoder.define(name, circuit, cases, default)
        if cases_conflict(circuit, cases):
            conflicting.append(name)
    _check_arities(outlines)
    encoder.leave_unknown(outlines)
    if conflicting:
        notify(
            f"{listing(conflicting, 5)}: function terms with different levels hold at once, "
            "but the SBML-qual standard gives a transition one result level in each state. "
            "The first term that holds was followed"
        )


def _outline(
    encoder: LevelEncoder,
    name: str,
    transition: Transition,
    formula: Expression,
    calls: Sequence[Call],
) -> Outline:
    """The rule of a species whose formula has unknown functions, which its inputs bind."""
    placeholders = {call.placeholder for call in calls}
    # A species that is read without being an input may act in any way, or not at all.
    regulations: dict[tuple[str, ...], Regulation] = {
        (node,): Regulation((node,), 0, False)
        for node in formula.inputs
        if node not in placeholders
    }
    regulations |= {regulation.nodes: regulation for regulation in transition.regulations(encoder)}
    # Only a Boolean species has a node of its own name.
    involved = [*encoder.nodes[name], *(node for nodes in regulations for node in nodes)]
    if not all(node in encoder.nodes for node in involved):
        raise InputError("an unknown function (<csymbol>) is supported only among Boolean species")
    return Outline((name,), tuple(regulations.values()), formula, tuple(calls))


def _check_arities(outlines: Sequence[Outline]) -> None:
    """Calls of one name share a table, and so must have equally many arguments."""
    arities: dict[str, int] = {}
    for outline in outlines:
        for call in outline.calls:
            if arities.setdefault(call.function, len(call.arguments)) != len(call.arguments):
                raise InputError(f"{call.function} is called with different numbers of arguments")


def _initial_levels(species: Mapping[str, Element]) -> dict[str, int]:
    """The initialLevel of each species that has one."""
    levels = {name: element.level("initialLevel") for name, element in species.items()}
    return {name: level for name, level in levels.items() if level is not None}


def _labels_and_real_names(species: Mapping[str, Element]) -> tuple[dict[str, str], dict[str, str]]:
    """Each species' label, and as JSON any name that our writer had to keep in an annotation."""
    labels = {}
    real_names = {}
    for name, element in species.items():
        labels[name] = element.optional("name")
        for note in element.under("annotation", "realName"):
            real_names[name] = note.required("json")
            labels[name] = note.attributes.get("label", labels[name])
    return labels, real_names
