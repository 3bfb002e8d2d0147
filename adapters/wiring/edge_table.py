"""Edges with their weights and whatever else is said of them, from a table or a graph.

Signs
    A sign makes its edge's weight positive or negative, and an edge without a weight weighs 1. So
    an inhibitor may have the weight 2 or -2, but an activator with the weight -2 is refused. Once a
    column is needed to tell the inhibitors, it must give every edge a sign.
Repeats
    The weights of a graph's parallel edges add up. A table that gives one edge two weights is more
    likely to have a slip, and is refused. Without weights, a repeated edge counts once.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.reading.numbers import exact

from ..weighted_sums import Weight
from .options import WiringOptions
from .signs import Effect, effect_of, is_sign_heading, may_head_signs
from .weights import as_weight
from .wiring import Inputs, Wiring

_SIGNS = {Effect.ACTIVATES: 1, Effect.INHIBITS: -1, Effect.EITHER: 0}


@dataclass(frozen=True)
class EdgeTable:
    """Each list has an item for each edge, which is None where the source has nothing.

    Attributes
    ----------
    ends
        The source and the target.
    others
        The further columns or attributes, by their headings.
    lines
        The number of each edge's line, which is 0 in a DataFrame. A graph has none.
    """

    ends: Sequence[tuple[str, str]]
    weights: Sequence[Weight | None]
    others: Mapping[str, Sequence[Any]]
    lines: Sequence[int] | None = None

    @classmethod
    def of_attributes(
        cls, edges: Sequence[tuple[str, str, Mapping[Any, Any]]], lines: Sequence[int] | None = None
    ) -> EdgeTable:
        """From edges as networkx has them, each with a dict of attributes."""
        keys = dict.fromkeys(key for _, _, attributes in edges for key in attributes)
        others = {str(key): [attributes.get(key) for _, _, attributes in edges] for key in keys}
        weights = others.pop("weight", [None] * len(edges))
        for place, (source, target, _) in enumerate(edges):
            if weights[place] is not None:
                what = f"the weight of the edge from {source} to {target}"
                weights[place] = as_weight(weights[place], what)
        return cls([(source, target) for source, target, _ in edges], weights, others, lines)

    def error(self, edge: int, cause: str) -> InputError:
        source, target = self.ends[edge]
        line = self.lines[edge] if self.lines else None
        return InputError(f"the edge from {source} to {target} {cause}", line=line or None)

    def refusal(self, edge: int, heading: str, why: str) -> InputError:
        """The error for what one of the other columns says of an edge."""
        value = self.others[heading][edge]
        shown = "nothing" if value is None else repr(str(value)[:40])
        return self.error(edge, f"has {shown} as its {heading!r}, {why}")

    def effects(self, heading: str) -> list[Effect | None]:
        """What one of the other columns says of each edge."""
        is_coded = may_head_signs(heading)
        known: dict[str, Effect | None] = {}
        effects = []
        for value in self.others[heading]:
            text = str(value)  # A set is no key.
            if text not in known:
                known[text] = effect_of(value, is_coded)
            effects.append(known[text])
        return effects


def wiring_of(
    table: EdgeTable, nodes: Iterable[str], options: WiringOptions
) -> tuple[Wiring, list[str]]:
    """The wiring of these nodes, and the headings that were of no use. Raises InputError."""
    signs: dict[int, int] = {}  # By edge.
    unused = [heading for heading in table.others if not _add_signs(table, heading, signs, options)]
    has_weights = any(weight is not None for weight in table.weights)

    inputs: Inputs = {node: {} for node in nodes}
    first_seen: dict[tuple[str, str], int] = {}
    repeated = []
    for edge, (source, target) in enumerate(table.ends):
        if has_weights and options.has_weights and table.weights[edge] is None:
            raise table.error(edge, "has no weight, though others have")
        weight = _signed_weight(table, edge, signs.get(edge), options)
        first = first_seen.setdefault((source, target), edge)
        if first == edge:
            inputs[target][source] = weight
        elif has_weights and table.lines is None:
            inputs[target][source] = exact(inputs[target][source]) + exact(weight)
        elif has_weights:
            place = f"on line {table.lines[first]}" if table.lines and table.lines[first] else ""
            raise table.error(edge, f"is also {place or 'in another row'}")
        elif inputs[target][source] == weight:
            repeated.append(f"{source} to {target}")
        else:  # That is how minibn shows an input that acts both ways.
            inputs[target][source] = _signed_weight(table, edge, 0, options)

    if repeated:
        notify(f"parallel edges count once: {listing(dict.fromkeys(repeated), 5)}")
    if has_weights:
        _remove_zeros(inputs, options)
    return Wiring(inputs, is_weighted=has_weights or bool(signs)), unused


def _add_signs(
    table: EdgeTable, heading: str, signs: dict[int, int], options: WiringOptions
) -> bool:
    """Add the signs that one column gives. Returns whether all that it says is understood."""
    effects = table.effects(heading)
    for edge, effect in enumerate(effects):
        if effect is Effect.UNKNOWN_CODE:
            advice = f"; {option('format', 'topo')} reads 2 as an inhibitor" if table.lines else ""
            raise table.refusal(edge, heading, f"but a sign is 1 or -1{advice}")
        if effect is Effect.UNDIRECTED and not options.undirected:
            raise table.refusal(
                edge, heading, f"so give {option('undirected')}, or list both directions"
            )
        if effect in _SIGNS and signs.setdefault(edge, _SIGNS[effect]) != _SIGNS[effect]:
            raise table.refusal(edge, heading, "which contradicts its other sign")

    values = table.others[heading]
    without_effect = [
        edge for edge, effect in enumerate(effects) if effect is None and table.weights[edge] != 0
    ]
    unread = [edge for edge in without_effect if values[edge] is not None]
    # If the weights do not show the inhibitors, any edge without a sign could be one too.
    if any(
        effect is Effect.INHIBITS and (weight is None or weight > 0)
        for effect, weight in zip(effects, table.weights)
    ):
        doubtful = without_effect
    elif is_sign_heading(heading):
        doubtful = unread
    elif may_head_signs(heading) and any(effect in _SIGNS for effect in effects):
        doubtful = [edge for edge in unread if table.weights[edge] is None]
    else:
        doubtful = []
    if doubtful:
        raise table.refusal(doubtful[0], heading, "which is no sign; write + or -")
    if unread and {str(values[edge]) for edge in unread} in ({"-"}, {"+", "-"}):
        notify(f"the - under {heading!r} is not read as a sign; if it is one, call that 'sign'")
    return not unread


def _signed_weight(table: EdgeTable, edge: int, sign: int | None, options: WiringOptions) -> Weight:
    """The weight of an edge under its sign, which is 0 if it acts both ways."""
    given = table.weights[edge]
    weight = 1 if given is None else given
    if sign is None or weight == 0:
        return weight
    if sign == 0 and not options.is_linear:
        raise table.error(
            edge,
            "both activates and inhibits, which no weight or vote can do; give it one sign, or "
            "give the model by its rules",
        )
    if sign > 0 and weight < 0:
        raise table.error(edge, f"activates, but has the weight {weight}; correct one of them")
    size = -weight if weight < 0 else weight
    return -size if sign < 0 else size


def _remove_zeros(inputs: Inputs, options: WiringOptions) -> None:
    """As in a matrix, a weight of 0 is no edge."""
    zeros = [
        (source, target)
        for target, weights in inputs.items()
        for source, weight in weights.items()
        if weight == 0
    ]
    for source, target in zeros:
        del inputs[target][source]
    if zeros and not options.has_weights:
        edges = listing((f"{source} to {target}" for source, target in zeros), 5)
        notify(f"these edges have the weight 0, and are left out: {edges}")
