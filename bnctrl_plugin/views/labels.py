"""The words in pictures: short names of species and of attractors, and a result's conditions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..errors import listing
from ..model.answers.answer import Answer, Optimum, question_of
from ..model.answers.result import state_text
from ..model.kinds import Verb
from ..model.networks.attractor import Attractor
from ..model.networks.levels import Range, level_text, ranges_of
from ..model.networks.network import Network
from ..model.networks.nodes import graded, label_of, nodes_of, noun, species_in, species_of
from ..model.questions.question import Question
from ..model.questions.scenario import Scenario
from ..model.report import count, printable

# A chart has at most this many attractors, interventions or scenarios.
MOST_COLUMNS = 60

_LONGEST_LABEL = 24
# More read-outs tell more attractors apart, and make their labels longer.
_MOST_READ_OUTS = 6
_MOST_NAMES_IN_LABEL = 3
_MOST_NAMES_IN_START = 12
_OSCILLATES = "↕"  # A tilde would be read as "not".


def label(network: Network, species: str) -> str:
    """A species' label, or else its name, cut to a length that a picture can hold."""
    return shortened(label_of(network, species) or species)


def shortened(text: str, longest: int = _LONGEST_LABEL) -> str:
    """A long text loses its middle, since names often differ only in their endings."""
    text = printable(text)
    if len(text) <= longest:
        return text
    half = longest // 2
    return f"{text[:half]}…{text[1 - half :]}"


def level_label(network: Network, species: str, levels: Range) -> str:
    """A species at its levels, such as ``p53=0`` or ``CI<=1``."""
    return level_text(label(network, species), levels, len(nodes_of(network, species)))


def mutated_levels(network: Network) -> dict[str, Range]:
    """The levels to which the mutations confine each species that has one."""
    return ranges_of(network, network.mutations)


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}." if text else ""


def shown_note(network: Network, shown: int) -> str:
    """A sentence that says how many of the species a picture has, unless it has all."""
    if shown == len(network.species):
        return ""
    return f"Shown: {shown} of {count(len(network.species), noun(network))}."


def conditions(subject: object, network: Network, *unsaid: str, of_choice: bool = False) -> str:
    """A sentence with the mutant, the inputs and all else that a result depends on.

    The phrases are those of the result's text, so a new kind of condition appears here by itself.
    `unsaid` names the conditions that the picture shows in another way. Those that only narrow or
    price the choice of an answer are said with `of_choice`, which any claim of a minimum needs.
    """
    if isinstance(subject, Answer):
        question = question_of(subject)
    else:
        question = Question(network, verb=Verb.INFO)
    # A whole state would be cut short after a few nodes, so it is written with ``*=0`` instead.
    start = {**question.start, **network.mutations}
    has_whole_start = bool(question.start) and len(start) == len(network)
    if has_whole_start:
        unsaid = (*unsaid, "start")
    phrases = question.said(unsaid, of_choice)
    if question.scenarios:
        shared = question.shared_conditions()
        common = [phrase for key, phrase in question.cases[0].phrases.items() if key in shared]
        if common:
            phrases.append(f"always {', '.join(common)}")
    if has_whole_start:
        phrases.append(f"from {state_text(network, start, _MOST_NAMES_IN_START)}")
    return sentence("; ".join(phrases))


def own_conditions(question: Question, case: Scenario) -> str:
    """A phrase with the conditions of one scenario, apart from those that all have."""
    shared = question.shared_conditions()
    return ", ".join(phrase for key, phrase in case.phrases.items() if key not in shared)


def minimality(found: Optimum) -> str:
    """A sentence on whether a search proved its answer to be the cheapest."""
    if found.optimal is None:
        return ""
    if found.optimal:
        return "This is the proved minimum."
    return f"Not proved to be the minimum: the lower bound is {found.lower_bound}."


class AttractorLabels(NamedTuple):
    """A label for each attractor, and a sentence that says how to read the labels."""

    texts: list[str]
    note: str


def attractor_labels(
    result: Answer, attractors: Sequence[Attractor], chosen: Sequence[str] | None = None
) -> AttractorLabels:
    """Label each attractor by its place in the list and by its read-outs, as in "2: Apoptosis".

    The list has the order of the result's text, which gives the name of each attractor. The
    read-outs are those of the question; or else the species `chosen` for the picture, if they are
    few; or else they are found in the network.
    """
    network = result.network
    show = question_of(result).show
    levels = [attractor.levels for attractor in attractors]
    if chosen and len(chosen) > _MOST_READ_OUTS:
        chosen = None
    read_outs = show or chosen or _read_outs(network, levels)
    texts = []
    any_oscillates = False
    for number, (attractor, ranges) in enumerate(zip(attractors, levels), 1):
        active = [_activity(network, x, ranges[x]) for x in read_outs if ranges[x].high > 0]
        text = str(number)
        if read_outs:
            text += f": {listing(active, _MOST_NAMES_IN_LABEL) or 'none'}"
        if any(not ranges[x].is_single for x in read_outs):
            any_oscillates = True
        elif not show and not attractor.is_fixed_point:  # An example says nothing of a phenotype.
            text += " (cyclic)"
        texts.append(text)
    note = "Each is numbered as in the text"
    if read_outs:
        note += f", and named by what is on among {listing(label(network, x) for x in read_outs)}"
    if any_oscillates:
        note += f"; {_OSCILLATES} marks what oscillates"
    return AttractorLabels(texts, f"{note}.")


def _activity(network: Network, species: str, levels: Range) -> str:
    text = label(network, species)
    if not levels.is_single:
        return text + _OSCILLATES
    return f"{text}={levels}" if species in graded(network) else text


def _read_outs(network: Network, levels: Sequence[Mapping[str, Range]]) -> list[str]:
    """Choose the species that name attractors with these levels.

    Models usually have their phenotypes as outputs, which no other species reads. If no output
    differs among the attractors, a few other species that tell them apart take their place.
    """
    regulators = {
        species_of(network, source)
        for target, rule in network.rules.items()
        for source in rule.inputs
        if species_of(network, source) != species_of(network, target)
    }
    given = set(species_in(network, [*network.inputs, *network.mutations]))
    candidates = [x for x in network.species if x not in given]
    outputs = [x for x in candidates if x not in regulators]
    differing = [x for x in candidates if len({ranges[x] for ranges in levels}) > 1]
    if not differing:
        return outputs[:_MOST_READ_OUTS]
    suitable = [x for x in differing if x not in regulators] or differing
    return suitable if len(suitable) <= _MOST_READ_OUTS else _telling_apart(suitable, levels)


def _telling_apart(candidates: Sequence[str], levels: Sequence[Mapping[str, Range]]) -> list[str]:
    """Greedily take the candidate that gives the most distinct patterns, while any adds one."""

    def patterns(species: Sequence[str]) -> int:
        return len({tuple(ranges[x] for x in species) for ranges in levels})

    chosen: list[str] = []
    while len(chosen) < _MOST_READ_OUTS:
        best = max(candidates, key=lambda name: patterns([*chosen, name]))
        if patterns([*chosen, best]) == patterns(chosen):
            break
        chosen.append(best)
    return [name for name in candidates if name in chosen]
