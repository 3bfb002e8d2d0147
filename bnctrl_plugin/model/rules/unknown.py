"""Rules that are not known, or known only in part.

Such a rule is an *outline*: its regulators with their signs, and perhaps a formula in which unknown
functions occur, such as ``a & f(b, c)``. This module only holds the outlines.
`networks.completions` says which rules fit them.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from ...errors import InputError, listing
from .circuit import Expression
from .logic import Logic, T
from .rule import Rule


class Regulation(NamedTuple):
    """What is known of the effect of one regulator.

    Attributes
    ----------
    nodes
        The regulator's nodes: one, or the chain of a graded species.
    sign
        1 if it never inhibits, -1 if it never activates, and 0 if it may do both.
    must_matter
        Whether the rule has to depend on it.
    """

    nodes: tuple[str, ...]
    sign: int
    must_matter: bool


class Call(NamedTuple):
    """An unknown function on these arguments. Formulas read its value under `placeholder`."""

    placeholder: str
    function: str
    arguments: tuple[Expression, ...]


class Outline(NamedTuple):
    """What is known of one species' rule.

    Attributes
    ----------
    nodes
        The nodes of the species.
    regulations
        One for each species that the rule may read.
    formula
        The rule of a Boolean species, on its regulators and the placeholders of `calls`. Without
        one the outline is *plain*: any table of target levels that fits the regulations.
    calls
        The uses of unknown functions. An argument may read the placeholder of an earlier call.
    """

    nodes: tuple[str, ...]
    regulations: tuple[Regulation, ...]
    formula: Expression | None = None
    calls: tuple[Call, ...] = ()

    @property
    def reads(self) -> tuple[str, ...]:
        """The nodes that the rule may read, each once."""
        read = [node for regulation in self.regulations for node in regulation.nodes]
        if len(self.nodes) > 1:  # A graded species reads itself, as it moves one level at a time.
            read += self.nodes
        return tuple(dict.fromkeys(read))

    def renamed(self, names: Mapping[str, str]) -> Outline:
        """The same outline, in which each node that is a key of `names` has its new name."""

        def new_names(nodes: Sequence[str]) -> tuple[str, ...]:
            return tuple(names.get(node, node) for node in nodes)

        regulations = tuple(
            regulation._replace(nodes=new_names(regulation.nodes))
            for regulation in self.regulations
        )
        formula = None if self.formula is None else self.formula.renamed(names)
        calls = tuple(
            call._replace(arguments=tuple(rule.renamed(names) for rule in call.arguments))
            for call in self.calls
        )
        return Outline(new_names(self.nodes), regulations, formula, calls)


@dataclass(frozen=True)
class Unknown(Rule):
    """The rule of each node of a species that has only an outline.

    `sharing` has the outlines of the other species whose unknown functions are tied to its own.
    Their regulations bind those functions, even in a mutant that has lost their rules.
    """

    family: ClassVar[str] = "unknown"
    outline: Outline
    sharing: tuple[Outline, ...] = ()

    @classmethod
    def of(cls, outline: Outline, sharing: Sequence[Outline] = ()) -> Unknown:
        return cls(outline.reads, outline, tuple(sharing))

    def build(self, logic: Logic[T], operands: Sequence[T]) -> T:
        raise InputError(f"the rule of {self.outline.nodes[0]} is unknown, and has no value")

    def renamed(self, names: Mapping[str, str]) -> Unknown:
        sharing = [outline.renamed(names) for outline in self.sharing]
        return self.of(self.outline.renamed(names), sharing)

    def __str__(self) -> str:
        return f"unknown({', '.join(self.inputs)})"

    def __repr__(self) -> str:
        return f"<Unknown rule of {listing(self.inputs) or 'no inputs'}>"


def unknown_rules(outlines: Sequence[Outline]) -> dict[str, Unknown]:
    """The rule of each node of these outlines, tied to those with which it shares a function."""
    rules = {}
    for group in _tied_groups(outlines):
        for outline in group.members:
            sharing = [other for other in group.members if other is not outline]
            for node in outline.nodes:
                rules[node] = Unknown.of(outline, sharing)
    return rules


class _Group(NamedTuple):
    """Outlines that are tied together, and the unknown functions that they call."""

    functions: set[str]
    members: list[Outline]


def _tied_groups(outlines: Sequence[Outline]) -> list[_Group]:
    """The connected components of the outlines, where two are joined if they call one function."""
    groups: list[_Group] = []
    for outline in outlines:
        functions = {call.function for call in outline.calls}
        members = [outline]
        touched = [group for group in groups if not group.functions.isdisjoint(functions)]
        for group in touched:
            groups.remove(group)
            functions |= group.functions
            members = group.members + members
        groups.append(_Group(functions, members))
    return groups
