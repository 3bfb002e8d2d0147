"""Rules that are not known, or known only in part. `completions` says what they can be."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from ...errors import InputError, listing
from .circuit import Expression
from .logic import Logic, T
from .rule import Rule


class Regulation(NamedTuple):
    """A regulator, by its nodes. `sign` is 1 if it never inhibits, -1 if it never activates."""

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

    Without a `formula` it is *plain*: any table of target levels that fits the regulations.
    """

    nodes: tuple[str, ...]
    regulations: tuple[Regulation, ...]
    formula: Expression | None = None
    calls: tuple[Call, ...] = ()  # Inner ones come first.

    @property
    def reads(self) -> tuple[str, ...]:
        """A graded species reads itself, as it moves one level at a time."""
        own = self.nodes if len(self.nodes) > 1 else ()
        return tuple(dict.fromkeys([*(x for y in self.regulations for x in y.nodes), *own]))

    def renamed(self, names: Mapping[str, str]) -> Outline:
        def each(nodes: Sequence[str]) -> tuple[str, ...]:
            return tuple(names.get(node, node) for node in nodes)

        def rule(old: Expression) -> Expression:
            return Expression(each(old.inputs), old.gates, old.output)

        return Outline(
            each(self.nodes),
            tuple(x._replace(nodes=each(x.nodes)) for x in self.regulations),
            self.formula and rule(self.formula),
            tuple(x._replace(arguments=tuple(map(rule, x.arguments))) for x in self.calls),
        )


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

    def renamed(self, names: Mapping[str, str]) -> Rule:
        return self.of(self.outline.renamed(names), [x.renamed(names) for x in self.sharing])

    def __str__(self) -> str:
        return f"unknown({', '.join(self.inputs)})"

    def __repr__(self) -> str:
        return f"<Unknown rule of {listing(self.inputs) or 'no inputs'}>"


def unknown_rules(outlines: Sequence[Outline]) -> dict[str, Unknown]:
    """The rule of each node of these outlines, tied to those with which it shares a function."""
    groups: list[tuple[set[str], list[Outline]]] = []
    for outline in outlines:
        functions, members = {call.function for call in outline.calls}, [outline]
        for group in [x for x in groups if x[0] & functions]:
            groups.remove(group)
            functions, members = functions | group[0], group[1] + members
        groups.append((functions, members))
    return {
        node: Unknown.of(outline, [x for x in members if x is not outline])
        for _, members in groups
        for outline in members
        for node in outline.nodes
    }
