"""SBML-qual's <transition>: what acts on some species, and the level that they head for.

A transition has inputs, outputs and function terms. Each term has a condition and a result level,
and the default term gives the level where no condition holds. The standard allows a transition
without terms, which tools use both for an input of the model and for a rule that is not known.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from bnctrl_plugin.errors import InputError, listing
from bnctrl_plugin.model.rules.unknown import Regulation

from ..levels import LevelEncoder
from ..xml_tree import Element
from .mathml import Arc

_SIGNS = {"positive": 1, "negative": -1, "dual": 0, "unknown": 0, "": 0}


class Transition:
    """A <transition> among these species.

    Attributes
    ----------
    outputs, regulators
        The species that it sets, and the species of each of its inputs.
    arcs
        The inputs that a condition may name, by id.
    terms
        The result level and the <math> of each function term.
    default
        The level of the default term, or None if there are no terms at all.
    """

    def __init__(self, element: Element, species: Collection[str]) -> None:
        self._element = element
        outputs = element.under("listOfOutputs", "output")
        self.outputs = [_output_species(output, species) for output in outputs]
        self.name = element.attributes.get("id") or f"of {listing(self.outputs)}"
        self._inputs = element.under("listOfInputs", "input")
        self.regulators = [arc.optional("qualitativeSpecies") for arc in self._inputs]
        self.arcs: dict[str, Arc] = {}
        with self.named_in_errors():
            for arc, regulator in zip(self._inputs, self.regulators):
                if "id" in arc.attributes and regulator in species:
                    self._add_arc(arc, regulator)
            self.terms = [
                (term.required_level("resultLevel"), _math(term))
                for term in element.under("listOfFunctionTerms", "functionTerm")
            ]
            self.default = self._default_level()
            for arc in self._inputs + outputs:
                _check_effect(arc)

    def _add_arc(self, element: Element, regulator: str) -> None:
        """Let conditions name an input by its id."""
        id = element.attributes["id"]
        arc = Arc(regulator, element.level("thresholdLevel"))
        # Some tools repeat an id, which does harm only if a condition uses it.
        if self.arcs.setdefault(id, arc) != arc and _names(self._element, id):
            raise element.error(f"two different inputs have the id {id}")

    def _default_level(self) -> int | None:
        """The level of the one default term, which function terms cannot do without."""
        defaults = self._element.under("listOfFunctionTerms", "defaultTerm")
        if len(defaults) > 1 or (self.terms and not defaults):
            raise self._element.error(f"expected one <defaultTerm>, but found {len(defaults)}")
        return defaults[0].required_level("resultLevel") if defaults else None

    @property
    def highest(self) -> int:
        """The highest level that it gives."""
        return max([self.default or 0, *(level for level, _ in self.terms)])

    @property
    def is_blank(self) -> bool:
        """Whether it has no terms, or just one that is empty, as CellNOptR writes for an input."""
        if self.default is None:
            return True
        if len(self.terms) != 1:
            return False
        _, math = self.terms[0]
        if not math.children:
            return True
        first, *others = math.children
        return first.tag == "apply" and not (first.children or others or self.regulators)

    @property
    def is_unknown(self) -> bool:
        """Whether it has no terms, and regulators that do not just say "this is an input"."""
        return self.is_blank and not all(map(self._marks_input, self._inputs))

    def _marks_input(self, arc: Element) -> bool:
        """Whether an <input> is the loop by which tools say that a species keeps its level.

        That is a loop of which nothing more is said, or a positive one that must matter.
        """
        if arc.optional("qualitativeSpecies") not in self.outputs:
            return False
        sign = arc.optional("sign").lower()
        if sign == "positive":
            return arc.flag("essential", default=True)
        return not sign and not arc.optional("essential")

    @property
    def thresholded(self) -> list[str]:
        """The regulators for which an input states a threshold."""
        pairs = zip(self._inputs, self.regulators)
        return [name for arc, name in pairs if "thresholdLevel" in arc.attributes]

    def regulations(self, encoder: LevelEncoder) -> tuple[Regulation, ...]:
        """A regulator may be listed for several thresholds. With both signs it has none."""
        found: dict[str, Regulation] = {}
        for arc, name in zip(self._inputs, self.regulators):
            if name not in encoder.nodes:
                raise self._element.error(f"the input {name!r} is not a species")
            word = arc.optional("sign")
            if word.lower() not in _SIGNS:
                raise arc.error(
                    f"the sign {word[:40]!r} is not positive, negative, dual or unknown"
                )
            sign = _SIGNS[word.lower()]
            if name in found and found[name].sign != sign:
                sign = 0
            must_matter = arc.flag("essential", default=True)
            if name in found:
                must_matter |= found[name].must_matter
            found[name] = Regulation(tuple(encoder.nodes[name]), sign, must_matter)
        return tuple(found.values())

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        """Say which transition an error is in, since some tools write a file as a single line."""
        try:
            yield
        except InputError as error:
            cause = f"in the transition {self.name}: {error.cause}"
            raise InputError(cause, None, error.line, error.column) from None


def _output_species(output: Element, species: Collection[str]) -> str:
    """The species that an <output> names, which must exist."""
    name = output.required("qualitativeSpecies")
    if name not in species:
        raise output.error(f"the output {name!r} is not a species")
    return name


def _check_effect(arc: Element) -> None:
    """Refuse an input or an output that does not belong to a logical model."""
    effect = arc.optional("transitionEffect")
    if effect.lower() in ("production", "consumption"):
        raise arc.error("Petri nets (production and consumption) are not supported")
    if effect.lower() not in ("", "none", "assignmentlevel"):
        raise arc.error(f"the transitionEffect {effect[:40]!r} is not known")


def _names(element: Element, name: str) -> bool:
    """Whether a <ci> with this name lies anywhere inside the element."""
    pending = [element]
    while pending:
        element = pending.pop()
        if element.tag == "ci" and element.text.strip() == name:
            return True
        pending += element.children
    return False


def _math(term: Element) -> Element:
    """The condition of a function term."""
    found = term.under("math")
    if len(found) != 1:
        raise term.error("a <functionTerm> needs one <math>")
    return found[0]
