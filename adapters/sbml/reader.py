"""From SBML-qual's species and transitions to rules."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.rules.circuit import Circuit
from bnctrl_plugin.model.rules.unknown import Regulation

from ..levels import LevelEncoder, cases_conflict
from ..limits import MAX_LEVEL
from ..names import restored
from ..starts import with_initial_state
from ..xml_tree import Element, parse_xml
from .mathml import Arc, Conditions, compared_levels


class _Transition:
    """The target level of its outputs: that of the first term that holds, or the default."""

    def __init__(self, element: Element, species: Mapping[str, Element]) -> None:
        self.element = element
        self.outputs = []
        for output in element.under("listOfOutputs", "output"):
            self.outputs.append(name := output.required("qualitativeSpecies"))
            if name not in species:
                raise output.error(f"the output {name!r} is not a species")
        self.name = element.attributes.get("id") or f"of {listing(self.outputs)}"
        with self.named_in_errors():
            inputs = element.under("listOfInputs", "input")
            self.regulators = [x.attributes.get("qualitativeSpecies", "").strip() for x in inputs]
            self.signs = [x.attributes.get("sign", "").strip().lower() for x in inputs]
            self.is_essential = [x.attributes.get("essential") != "false" for x in inputs]
            self.arcs = {
                x.attributes["id"]: Arc(name, x.level("thresholdLevel"))
                for x, name in zip(inputs, self.regulators)
                if "id" in x.attributes and name in species
            }
            self.terms = [
                (term.required_level("resultLevel"), _math(term))
                for term in element.under("listOfFunctionTerms", "functionTerm")
            ]
            defaults = element.under("listOfFunctionTerms", "defaultTerm")
            if len(defaults) > 1 or (self.terms and not defaults):
                raise element.error(f"expected one <defaultTerm>, but found {len(defaults)}")
            self.default = defaults[0].required_level("resultLevel") if defaults else None
            for arc in inputs + element.under("listOfOutputs", "output"):
                if arc.attributes.get("transitionEffect") in ("production", "consumption"):
                    raise arc.error("Petri nets (production and consumption) are not supported")

    @property
    def highest(self) -> int:
        return max([self.default or 0, *(level for level, _ in self.terms)])

    @property
    def is_blank(self) -> bool:
        """Whether it has no terms, or one with an empty <math> or <apply>, as for an input."""
        shapes = [[(x.tag, x.children) for x in math.children] for _, math in self.terms]
        is_empty = shapes == [[]] or (shapes == [[("apply", [])]] and not self.regulators)
        return self.default is None or is_empty

    @property
    def is_unknown(self) -> bool:
        """Whether it has regulators other than its outputs, but says nothing of what they do."""
        return self.is_blank and not set(self.regulators) <= set(self.outputs)

    def regulations(self, encoder: LevelEncoder) -> tuple[Regulation, ...]:
        """A regulator may be listed for several thresholds. With both signs it has none."""
        found: dict[str, Regulation] = {}
        for name, word, is_essential in zip(self.regulators, self.signs, self.is_essential):
            if name not in encoder.nodes:
                raise self.element.error(f"the input {name!r} is not a species")
            sign = {"positive": 1, "negative": -1}.get(word, 0)
            sign = sign if name not in found or found[name].sign == sign else 0
            found[name] = Regulation(tuple(encoder.nodes[name]), sign, is_essential)
        return tuple(found.values())

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            cause = f"in the transition {self.name}: {error.cause}"
            raise InputError(cause, None, error.line, error.column) from None


def read_model(text: str) -> Network:
    root = parse_xml(text)
    species = _species(root)
    transitions = _transitions(root, species)
    encoder = LevelEncoder(_highest_levels(species, transitions))
    labels = {name: x.attributes.get("name", "").strip() for name, x in species.items()}
    stated, real_names, overruled, conflicting = {}, {}, [], []
    for name, element in species.items():
        is_constant = element.attributes.get("constant") in ("true", "1")
        if (transition := transitions.get(name)) and transition.is_unknown:
            encoder.leave_unknown(name, transition.regulations(encoder))
        elif transition:
            conditions = Conditions(circuit := Circuit(), encoder, transition.arcs)
            with transition.named_in_errors():
                cases = [(level, conditions.literal(math)) for level, math in transition.terms]
            encoder.define(name, circuit, cases, transition.default or 0)
            overruled += [name] if is_constant else []
            conflicting += [name] if cases_conflict(circuit, cases) else []
        elif is_constant and (initial := element.level("initialLevel")) is not None:
            stated[name] = initial
        for note in element.under("annotation", "realName"):
            real_names[name] = note.required("json")
            labels[name] = note.attributes.get("label", labels[name])
    if overruled:
        notify(
            f"{listing(overruled, 5)}: constant, yet the output of a transition, which rule "
            "qual-20608 of the SBML-qual standard forbids. The transition was followed"
        )
    if conflicting:
        notify(
            f"{listing(conflicting, 5)}: function terms with different levels hold at once, "
            "but the SBML-qual standard gives a transition one result level in each state. "
            "The first term that holds was followed"
        )
    network = encoder.network(labels, stated)
    start = {name: x for name in species if (x := species[name].level("initialLevel")) is not None}
    if beyond := [name for name in start if start[name] > len(encoder.nodes[name])]:
        notify(f"{listing(beyond, 5)}: the initial level is above the highest, and is not used")
    start = {name: level for name, level in start.items() if name not in beyond}
    return restored(with_initial_state(network, start), real_names)


def _species(root: Element) -> dict[str, Element]:
    if root.tag != "sbml":
        raise root.error(f"this XML is not SBML: its root is <{root.tag}>")
    species: dict[str, Element] = {}
    for element in root.under("model", "listOfQualitativeSpecies", "qualitativeSpecies"):
        if (first := species.setdefault(name := element.required("id"), element)) is not element:
            raise element.error(f"the species {name} is already defined on line {first.line}")
    if not species:
        raise root.error(
            "this SBML has no qualitative species: it is not an SBML-qual model. "
            "CaSQ makes one from a CellDesigner map"
        )
    return species


def _transitions(root: Element, species: Mapping[str, Element]) -> dict[str, _Transition]:
    """The transition of each species that is no input."""
    found: dict[str, _Transition] = {}
    empty: list[str] = []
    for element in root.under("model", "listOfTransitions", "transition"):
        transition = _Transition(element, species)
        is_input = transition.is_blank and not transition.is_unknown
        empty += transition.outputs if is_input and transition.terms else []
        for name in () if is_input else transition.outputs:
            if (first := found.setdefault(name, transition)) is not transition:
                raise element.error(f"{name} is set by both {first.name} and {transition.name}")
    if empty:
        notify(f"{listing(empty, 5)}: only an empty <apply> or <math>, so read as an input")
    return found


def _highest_levels(
    species: Mapping[str, Element], transitions: Mapping[str, _Transition]
) -> dict[str, int]:
    """Each species' maxLevel, or else the highest level that the file uses for it."""
    used = {name: element.level("initialLevel") or 0 for name, element in species.items()}
    must_infer = any("maxLevel" not in element.attributes for element in species.values())
    for output, transition in transitions.items():
        used[output] = max(used[output], transition.highest)
        with transition.named_in_errors():
            for _, math in transition.terms if must_infer else ():
                for name, level in compared_levels(math, transition.arcs):
                    if name in used and "maxLevel" not in species[name].attributes:
                        used[name] = max(used[name], level)
    highest = {}
    for name, element in species.items():
        stated = element.level("maxLevel")
        if used[name] > (most := MAX_LEVEL if stated is None else stated):
            raise element.error(f"{name} is given level {used[name]}, but can reach only {most}")
        highest[name] = max(used[name], 1) if stated is None else stated
    return highest


def _math(term: Element) -> Element:
    if len(found := term.under("math")) != 1:
        raise term.error("a <functionTerm> needs one <math>")
    return found[0]
