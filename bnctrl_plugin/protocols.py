"""The kinds of plugin. specs/plugins.md lists their optional members."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol

from .controllability.problems import SelectionProblem, SteeringProblem
from .engines.function import Meaning
from .interventions.problem import InterventionProblem
from .model.networks.network import Network
from .model.rules.rule import Rule

__all__ = [
    "Family",
    "FileAdapter",
    "Intervener",
    "InterventionProblem",
    "Meaning",
    "ObjectAdapter",
    "SelectionProblem",
    "Selector",
    "SteeringProblem",
    "Synthesizer",
]


class FileAdapter(Protocol):
    def sniff(self, text: str) -> bool:
        """Whether the text looks like this format."""

    def read(self, text: str) -> Network: ...


class ObjectAdapter(Protocol):
    def accepts(self, source: object) -> bool:
        """Whether the value is of this library. Must not import the library."""

    def from_object(self, source: Any) -> Network: ...


class Family(Protocol):
    def recognise(self, meaning: Meaning) -> Rule | None:
        """An equivalent rule of this family on ``meaning.inputs``, if there is one."""

    def create(self, inputs: Sequence[str], *args: Any, **parameters: Any) -> Rule:
        """The rule whose ``parameters()`` these are."""


class Selector(Protocol):
    def select(self, problem: SelectionProblem) -> Iterable[str]:
        """A control set, which bnctrl proves before it returns it."""


class Synthesizer(Protocol):
    def synthesize(self, problem: SteeringProblem) -> Iterable[Iterable[str]]:
        """The nodes to flip at each step, which bnctrl replays before it returns them."""


class Intervener(Protocol):
    def intervene(self, problem: InterventionProblem) -> Mapping[str, int]:
        """Holds that lead to the target, which bnctrl proves before it returns them."""
