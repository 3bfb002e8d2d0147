"""What `attractors` returns."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..advice import option
from ..model.answers.answer import Answer, stop_text
from ..model.answers.result import level_cell, on_text, oscillation_text, oscillations, values_text
from ..model.kinds import Update, Verb
from ..model.networks.attractor import Attractor
from ..model.networks.levels import Range, range_of, spelled
from ..model.networks.network import Network
from ..model.networks.nodes import nodes_of, species_in, species_of
from ..model.networks.states import State
from ..model.questions.question import Question
from ..model.report import Report, Table, count
from .subspaces import LISTED_STATES

# The text shows this many conditions of a phenotype. The table and the JSON have them all.
_SHOWN_CONDITIONS = 4


class Phenotype(NamedTuple):
    """A pattern that the read-outs show in some attractor, and the inputs under which they do.

    Attributes
    ----------
    pattern
        The constant value of each node of the read-outs, or None if it oscillates.
    inputs
        Conditions, each with values for some inputs. The pattern occurs under all inputs that agree
        with one of them. Other patterns may occur under the same inputs.
    inputs_complete
        Whether it is proved to occur under no other inputs.
    """

    pattern: dict[str, int | None]
    inputs: tuple[State, ...]
    inputs_complete: bool


class Completion(NamedTuple):
    """One way to fill in the unknown rules.

    Attributes
    ----------
    rules
        A formula for each unknown rule.
    parameters
        The values of the parameters that choose those formulas.
    """

    rules: dict[str, str]
    parameters: State


@dataclass(frozen=True)
class Attractors(Answer):
    """A list of attractors. It can be iterated and indexed.

    Attributes
    ----------
    network
        The network that was asked about.
    found
        The attractors. With ``show``, there is one example for each of `phenotypes`.
    complete
        True if the list is proved whole, False if there are more, and None if the search was cut
        short. With ``show``, this is about the patterns.
    update
        The update mode.
    phenotypes
        With ``show``: the distinct patterns of the read-outs, each with its inputs.
    inputs
        The inputs that were set. The list, and where a phenotype occurs, are within those values.
    all_fixed_points
        Whether the fixed points were listed apart and to the end. None is then missing, even if the
        list is not whole. They are not listed apart with ``show`` or ``initial``.
    stopped
        "time", "memory", "effort", "crash" or "interrupt", if that ended the search early.
    completions
        With unknown rules: for each phenotype, the `rules` under which its example occurs.
    start
        With ``initial``: its values.
    paths
        With ``initial``: a path to each attractor. It has a "start" state, and the "moves" of
        single nodes or the number of synchronous "steps". If an asynchronous attractor is too
        large to list, its path leads to its constant values. Under most permissive updates, the
        moves say which nodes begin to change.
    """

    _verb = Verb.ATTRACTORS

    network: Network = field(repr=False)
    found: tuple[Attractor, ...]
    complete: bool | None
    update: str = field(default="synchronous", repr=False)
    phenotypes: tuple[Phenotype, ...] = field(default=(), repr=False)
    inputs: State = field(default_factory=dict, repr=False, compare=False)
    all_fixed_points: bool = field(default=False, repr=False, compare=False)
    stopped: str | None = field(default=None, repr=False, compare=False)
    completions: tuple[Completion, ...] = field(default=(), repr=False, compare=False)
    start: State = field(default_factory=dict, repr=False, compare=False)
    paths: tuple[dict[str, Any], ...] = field(default=(), repr=False, compare=False)

    @property
    def question(self) -> dict[str, Any]:
        """Every condition that the list depends on."""
        question = Question(
            self.network,
            self.inputs,
            self.start,
            verb=Verb.ATTRACTORS,
            update=Update(self.update),
            show=self._read_outs or None,
        )
        return question.to_json()

    @property
    def _read_outs(self) -> list[str]:
        if not self.phenotypes:
            return []
        return list(species_in(self.network, self.phenotypes[0].pattern))

    def __len__(self) -> int:
        return len(self.found)

    def __getitem__(self, index: int) -> Attractor:
        return self.found[index]

    def __iter__(self) -> Iterator[Attractor]:
        return iter(self.found)

    def to_json(self) -> dict[str, Any]:
        """The list, its question and its evidence as plain data, which `verify` can check."""
        claims = {
            "attractors": [attractor.to_json() for attractor in self.found],
            "complete": self.complete,
            "all_fixed_points": self.all_fixed_points,
            "update": self.update,
            "inputs": self.inputs,
            "phenotypes": list(map(self._phenotype_json, self.phenotypes)),
            "stopped": self.stopped,
        }
        evidence: dict[str, Any] = {}
        if self.completions:
            claims["completions"] = [completion.rules for completion in self.completions]
            evidence["parameters"] = [completion.parameters for completion in self.completions]
        elif self.start:
            evidence["paths"] = list(self.paths)
        return self._json(claims, evidence)

    def _phenotype_json(self, phenotype: Phenotype) -> dict[str, Any]:
        ranges = _ranges(self.network, phenotype.pattern)
        return {
            "pattern": phenotype.pattern,
            "inputs": list(phenotype.inputs),
            "inputs_complete": phenotype.inputs_complete,
            "levels": {species: list(levels) for species, levels in ranges.items()},
        }

    def __report__(self) -> Report:
        noun = "phenotype" if self.phenotypes else "attractor"
        setting = self._asked.setting()
        if self.network.unknown:
            meaning = " Each occurs in some completion, which need not be the same for all."
        elif self.update == Update.MOST_PERMISSIVE and not self.phenotypes:
            meaning = " Each is a minimal trap space."
        else:
            meaning = ""
        report = Report().say(
            f"{count(len(self), noun)}{setting}. {self._completeness_text(setting)} "
            f"Updates are {self.update}.{meaning}",
            stop_text(self.stopped),
        )
        return self._with_phenotypes(report) if self.phenotypes else self._with_attractors(report)

    def _completeness_text(self, setting: str) -> str:
        if self.complete:
            return "The list is complete."
        if self.complete is None:
            text = "The search was cut short, so there may be more."
        else:
            text = (
                f"There are more: raise {option('limit')}, set {option('inputs')}, "
                f"or group them with {option('show')}."
            )
        if not self.all_fixed_points:
            return text
        if any(attractor.is_fixed_point for attractor in self):
            return f"{text} Every fixed point is listed{setting}."
        return f"{text} It is proved that there is no fixed point{setting}."

    def _with_phenotypes(self, report: Report) -> Report:
        if self.network.unknown:
            header = ("pattern", "can occur when", "for example with")
            examples = [
                "; ".join(f"{name}: {formula}" for name, formula in completion.rules.items())
                for completion in self.completions
            ]
        else:
            header = ("pattern", "occurs when", "for example")
            examples = [attractor.name for attractor in self]
        rows = [
            (
                _pattern_text(self.network, phenotype.pattern),
                self._inputs_text(phenotype, _SHOWN_CONDITIONS),
                example,
            )
            for phenotype, example in zip(self.phenotypes, examples)
        ]
        return report.numbered_table(header, rows)

    def _with_attractors(self, report: Report) -> Report:
        """What all attractors share is said once, and the table has only what is left."""
        constants = [attractor.constant for attractor in self]
        common = _common_values(self.network, constants) if len(self) > 1 else {}
        heading = "nodes that are on"
        if any(common.values()):
            report.say("On in all of them:", on_text(self.network, common))
            heading = "also on"
        rows = []
        for attractor, constant in zip(self, constants):
            own = {node: value for node, value in constant.items() if node not in common}
            behaviour = _behaviour_text(self.network, attractor, own)
            rows.append((attractor.name, self._kind_text(attractor), behaviour))
        return report.numbered_table(("name", "kind", heading), rows)

    def _kind_text(self, attractor: Attractor) -> str:
        if attractor.is_fixed_point:
            return "fixed point"
        if self.update == Update.SYNCHRONOUS:
            return f"cycle of {attractor.size}"
        if attractor.size is None:
            return f"over {LISTED_STATES} states"
        if attractor.size >= 1e300:  # Formatting goes through a float, which would soon overflow.
            return "over 1e300 states"
        return f"{attractor.size:.3g} states"

    def __table__(self) -> Table:
        """A row for each attractor or phenotype. What oscillates has its range, or is empty."""
        network = self.network

        def cells(species: Sequence[str], values: State) -> list[int | str | None]:
            return [level_cell(network, name, values) for name in species]

        rows: list[list[Any]] = []
        if not self.phenotypes:
            for attractor in self:
                levels = cells(network.species, attractor.constant)
                rows.append([attractor.name, attractor.size, *levels])
            return [["attractor", "states", *network.species], *rows]
        read_outs = self._read_outs
        for phenotype, example in zip(self.phenotypes, self):
            levels = cells(read_outs, _steady(phenotype.pattern))
            conditions = self._inputs_text(phenotype, most=len(phenotype.inputs))
            rows.append([example.name, *levels, conditions])
        return [["example", *read_outs, "occurs_when"], *rows]

    def _inputs_text(self, phenotype: Phenotype, most: int) -> str:
        """The first `most` conditions of a phenotype, and whether there are others."""
        always = "the inputs are as set" if self.inputs or self.start else "any inputs"
        texts = [
            " & ".join(spelled(self.network, condition)) or always
            for condition in phenotype.inputs[:most]
        ]
        if len(phenotype.inputs) > most:
            texts.append(f"{len(phenotype.inputs) - most} more")
        if not phenotype.inputs_complete:
            texts.append("perhaps others")
        return "; or ".join(texts)


def _common_values(network: Network, constants: Sequence[State]) -> State:
    """The values that all attractors share. A graded species counts only with all its nodes."""
    first, *others = constants
    shared = {
        node: value
        for node, value in first.items()
        if all(other.get(node) == value for other in others)
    }
    partly_shared: set[str] = set()
    for nodes in network.levels.values():
        if not all(node in shared for node in nodes):
            partly_shared.update(nodes)
    return {node: value for node, value in shared.items() if node not in partly_shared}


def _steady(pattern: Mapping[str, int | None]) -> State:
    """The nodes of a pattern that do not oscillate, with their values."""
    return {node: value for node, value in pattern.items() if value is not None}


def _ranges(network: Network, pattern: Mapping[str, int | None]) -> dict[str, Range]:
    """The lowest and the highest level of each species in a pattern."""
    steady = _steady(pattern)
    return {
        species: range_of(nodes_of(network, species), steady)
        for species in species_in(network, pattern)
    }


def _without_species(network: Network, values: State, species: Mapping[str, object]) -> State:
    return {
        node: value for node, value in values.items() if species_of(network, node) not in species
    }


def _pattern_text(network: Network, pattern: Mapping[str, int | None]) -> str:
    """The levels of the species that rest, and then the ranges of those that oscillate."""
    ranges = _ranges(network, pattern)
    moving = {species: levels for species, levels in ranges.items() if not levels.is_single}
    texts = [values_text(network, _without_species(network, _steady(pattern), moving))]
    texts += [oscillation_text(network, species, levels) for species, levels in moving.items()]
    return ", ".join(text for text in texts if text)


def _behaviour_text(network: Network, attractor: Attractor, shown: State) -> str:
    """Which of the values `shown` are on, and then what oscillates."""
    moving = dict.fromkeys(species_in(network, attractor.oscillating))
    resting = _without_species(network, shown, moving)
    texts = []
    # To say that nothing is on would be false of a species that oscillates above its level 0.
    if any(resting.values()) or not any(attractor.levels[species].low for species in moving):
        texts.append(on_text(network, resting))
    texts += oscillations(network, moving, attractor.constant)
    return "; ".join(texts)
