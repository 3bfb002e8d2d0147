"""The matrix of a threshold network or of an XOR network, for ``convert(net, "numpy")``.

A row has the inputs of one node, and rows and columns are in the order of the nodes. So the next
state is ``weights @ state > thresholds``, or for an XOR network ``matrix @ state % 2``. That
is exact in the numbers as they are written. In floats, a sum may round across a threshold that the
user set within rounding of it.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from math import ceil, lcm
from typing import Any, NamedTuple

from bnctrl_plugin.errors import InputError, NotApplicable, TooHard
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.numbers import exact
from bnctrl_plugin.model.rules.rule import Rule
from bnctrl_plugin.model.rules.threshold import Majority, Mtbi, Phi, Threshold
from bnctrl_plugin.model.rules.xor import Xor

from ..weighted_sums import may_tie

# The array has an entry for each pair of nodes: 3.2 GB at this size.
_MOST_NODES = 20_000
# In a sum of floats that spans fewer units than this, rounding stays far below half a unit.
_MOST_UNITS = 1 << 36


class ThresholdMatrix(NamedTuple):
    """A node turns on above its threshold and off below it. No sum is equal to it."""

    weights: Any
    thresholds: Any


class _Row(NamedTuple):
    """The weight of each of a rule's inputs, by its place among them, and the threshold."""

    weights: dict[int, Any]
    threshold: Any = None


def matrix_of(network: Network) -> Any:
    """A ThresholdMatrix, or the matrix of an XOR network. Raises NotApplicable for any other."""
    import numpy as np

    if len(network) > _MOST_NODES:
        raise InputError(
            f"an array holds up to {_MOST_NODES:,} nodes; the format json has no limit"
        )
    # Copies belong to both families, so the form in which the rules were given decides.
    has_threshold_form = any(
        isinstance(rule, Threshold | Majority | Mtbi | Phi) for rule in network.rules.values()
    )
    has_xor_form = any(
        isinstance(rule, Xor) and len(rule.inputs) > 1 for rule in network.rules.values()
    )
    may_be_xor = has_xor_form or not has_threshold_form
    try:
        rows = _rows(network, _xor_row) if may_be_xor else {}
        is_xor = len(rows) == len(network)
        not_xor = next((node for node in network.nodes if node not in rows), None)
        if not is_xor:
            rows = _rows(network, _threshold_row)
    except TooHard:
        raise InputError("a rule is too large to tell whether it has a matrix") from None
    if len(rows) < len(network):
        also = f", and that of {not_xor} is no plain XOR" if may_be_xor else ""
        raise NotApplicable(
            f"the network has no matrix: the rule of {network.nodes[len(rows)]} is no threshold "
            f"rule{also}"
        )

    kinds = {type(weight) for row in rows.values() for weight in row.weights.values()}
    kind = object if Fraction in kinds else float if float in kinds else int
    matrix = np.zeros((len(network), len(network)), kind)
    for position, (node, row) in enumerate(rows.items()):
        inputs = network.rules[node].inputs
        for place, weight in row.weights.items():
            matrix[position, network.index(inputs[place])] = weight
    if is_xor:
        return matrix
    return ThresholdMatrix(matrix, np.array([row.threshold for row in rows.values()]))


def _rows(network: Network, row_of: Callable[[Rule], _Row | None]) -> dict[str, _Row]:
    """The row of each node, up to the first that has none."""
    by_shape: dict[Hashable, _Row | None] = {}
    rows = {}
    for node, rule in network.rules.items():
        shape = rule.shape
        if shape not in by_shape:
            by_shape[shape] = row_of(rule)
        if (row := by_shape[shape]) is None:
            break
        rows[node] = row
    return rows


def _xor_row(rule: Rule) -> _Row | None:
    # Every load imports this module, and most need no BDD.
    from bnctrl_plugin.engines.function import function_of

    if isinstance(rule, Xor):
        return _Row(dict.fromkeys(range(len(rule.inputs)), 1))
    function, places = function_of(rule)
    return _Row(dict.fromkeys(places, 1)) if function.affine_offset == 0 else None


def _threshold_row(rule: Rule) -> _Row | None:
    from bnctrl_plugin.engines.function import function_of
    from bnctrl_plugin.families.weights import threshold_weights

    places: Sequence[int] = range(len(rule.inputs))
    if isinstance(rule, Threshold):
        return _without_ties(places, rule.weights, rule.threshold)
    if isinstance(rule, Majority):
        return _without_ties(places, [1] * len(places), (len(places) + 1) // 2)
    function, places = function_of(rule)
    found = threshold_weights(function)
    return _without_ties(places, *found) if found else None


def _without_ties(places: Sequence[int], weights: Sequence[Any], bound: Any) -> _Row:
    """The row of ``sum >= bound``, in numbers that say exactly that when they are read again.

    These are the rule's own if they can be. Otherwise the sums are multiples of one unit, and a
    threshold half a unit below the least that reaches the bound leaves no tie. Only where floats
    are too coarse for that does the row have fractions.
    """
    unit = Fraction(1, lcm(*(Fraction(weight).denominator for weight in weights)))
    midway = (ceil(bound / unit) - Fraction(1, 2)) * unit
    choices = []
    if not may_tie(weights, bound):
        choices.append((weights, bound))
    if sum(map(abs, weights)) / unit < _MOST_UNITS:
        choices.append((weights, midway))
        choices.append(([weight / unit for weight in weights], midway / unit))  # As for 1/3.
    for own_weights, threshold in choices:
        if all(map(_fits_a_float, [*own_weights, threshold])):
            plain = [
                int(weight) if weight == int(weight) else float(weight) for weight in own_weights
            ]
            return _Row(dict(zip(places, plain)), float(threshold))
    return _Row(dict(zip(places, map(Fraction, weights))), midway)


def _fits_a_float(number: Fraction | int) -> bool:
    """Whether some float is written just as this number is."""
    return -_MOST_UNITS < number < _MOST_UNITS and exact(float(number)) == number
