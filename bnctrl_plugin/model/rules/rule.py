"""The update rule of one node."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, TypeVar

from ...errors import InputError
from .logic import ONE_BIT, Logic, T
from .spelling import Text, formula

_Rule = TypeVar("_Rule", bound="Rule")


@dataclass(frozen=True)
class Rule(ABC):
    """A Boolean function of distinct named inputs, kept in its native form.

    A subclass is a frozen dataclass that names its `family` and implements `build`. Its other
    fields are the family's parameters, and must be hashable.

    Attributes
    ----------
    family
        The name of the rule's kind, such as "majority".
    inputs
        The nodes that the rule reads.

    Examples
    --------
    A rule prints as its formula.

    >>> from bnctrl_plugin import Majority, load
    >>> print(load({"a": "b and not (c or a)"}).rules["a"])
    b & !(c | a)
    >>> print(Majority(("a", "b", "c")))
    a + b + c >= 2
    """

    family: ClassVar[str]
    inputs: tuple[str, ...]

    def __post_init__(self) -> None:
        if isinstance(self.inputs, str):
            raise InputError(f"the inputs of a rule are a list of names, not {self.inputs!r}")
        object.__setattr__(self, "inputs", tuple(self.inputs))
        if len(set(self.inputs)) < len(self.inputs):
            raise InputError(f"the inputs of a rule must be distinct: {self.inputs}")

    @abstractmethod
    def build(self, logic: Logic[T], operands: Sequence[T]) -> T:
        """The rule's value in `logic`, given one operand for each input."""

    def evaluate(self, state: Mapping[str, int]) -> int:
        """The rule's value in a state."""
        return self.build(ONE_BIT, [int(state[name]) for name in self.inputs])

    def parameters(self) -> dict[str, Any]:
        """What the family's `create` needs, besides the inputs, to make this rule again."""
        after_inputs = fields(self)[1:]
        return {field.name: getattr(self, field.name) for field in after_inputs}

    @property
    def shape(self) -> Hashable:
        """Equal for rules that differ only in their inputs' names, which then share work."""
        return (type(self), len(self.inputs), *self.parameters().values())

    def decision_order(self) -> Sequence[int]:
        """The positions of the inputs, in an order that keeps the rule's BDD small."""
        return range(len(self.inputs))

    def renamed(self: _Rule, names: Mapping[str, str]) -> _Rule:
        """The same function, in which each input that is a key of `names` has its new name."""
        return replace(self, inputs=tuple(names.get(name, name) for name in self.inputs))

    def __str__(self) -> str:
        return formula(self.build, [Text.of_name(name) for name in self.inputs])
