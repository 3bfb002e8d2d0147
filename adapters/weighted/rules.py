"""From weights, thresholds and a tie rule to threshold rules."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.files import display_name, read_text
from bnctrl_plugin.model.reading.given import is_frame
from bnctrl_plugin.model.reading.numbers import NUMBER, exact
from bnctrl_plugin.model.reading.value_tables import table_entries, table_lines
from bnctrl_plugin.model.rules.threshold import Threshold

from ..limits import check_node_count

# For each node, in order, the weight of each of its inputs.
Weights = dict[str, dict[str, Fraction]]

TIES = ("keep", "on", "off")

NEEDS_RULES = (
    "It has no rules. Give it the columns source, target and weight to have it read as a threshold "
    "network, or a family: load it into networkx and call bnctrl.load(graph, family='majority')"
)

# With more sums than this, a tie rule is asked for without looking further.
_MOST_SUMS = 100_000


def threshold_network(weights: Weights, thresholds: Any, tie: str | None) -> Network:
    """A node turns on above its threshold and off below it; `tie` decides at the threshold.

    `thresholds` is one number, a mapping, or a table's text or path. It orders the nodes.
    """
    if tie not in (None, *TIES):
        raise InputError(f"the tie rule is one of {', '.join(TIES)}, not {tie!r}")
    check_node_count(len(weights))
    levels = _thresholds(thresholds, weights)
    rules = {x: _rule(x, weights.get(x, {}), level, tie) for x, level in levels.items()}
    if thresholds is None:
        notify(
            f"no thresholds were given, so every threshold is 0; {option('thresholds')} sets them"
        )
    elif isolated := [name for name in levels if name not in weights]:
        notify(f"{listing(isolated)}: a threshold but no edge, so read as a node on its own")
    return Network(rules)


def _rule(
    name: str, weights: Mapping[str, Fraction], level: Fraction, tie: str | None
) -> Threshold:
    rule = Threshold(
        tuple(x for x in weights if weights[x]), list(filter(None, weights.values())), level
    )
    whole, bound = rule.whole_numbers()
    if tie == "on" or not _may_equal(whole, bound):
        return rule
    if tie is None:
        raise InputError(
            f"the inputs of {name} can add up to exactly its threshold, and the results depend on "
            f"what it then does: give a tie rule with {option('tie')}: keep, on or off"
        )
    if tie == "off":
        return Threshold(rule.inputs, whole, bound + 1)
    # Doubling leaves room for the node's own value to decide a tie, and nothing else.
    doubled = {x: 2 * weight for x, weight in zip(rule.inputs, whole)}
    doubled[name] = doubled.get(name, 0) + 1
    return Threshold(tuple(doubled), list(doubled.values()), 2 * bound + 1)


def _may_equal(weights: Iterable[int], goal: int) -> bool:
    """Whether some weights add up to `goal`, or there are too many sums to tell."""
    sums = {0}
    for weight in weights:
        if goal in sums or len(sums) > _MOST_SUMS:
            return True
        sums |= {total + weight for total in sums}
    return goal in sums


def _thresholds(given: Any, nodes: Iterable[str]) -> dict[str, Fraction]:
    if isinstance(given, Mapping) or (hasattr(given, "items") and not is_frame(given)):
        levels = {str(name): exact(value) for name, value in given.items()}
        if len(levels) < len(given):  # A pandas Series can have a name twice.
            raise InputError("a node has two thresholds")
    elif isinstance(given, str) and NUMBER.fullmatch(given):
        levels = {"*": exact(given.replace(",", "."))}
    elif isinstance(given, str) and "\n" in given:
        levels = _read_thresholds(given, set(nodes))
    elif isinstance(given, str | os.PathLike):
        try:
            levels = _read_thresholds(read_text(given), set(nodes))
        except InputError as error:
            error.source = display_name(given)
            raise
    elif isinstance(given, Iterable):
        raise InputError(
            f"{option('thresholds')} must say which node each number is for: give a dict, a "
            "Series with the nodes as its index, or one number for all"
        )
    else:
        levels = {"*": exact(given or 0)}
    default = levels.pop("*", None)
    if missing := [name for name in nodes if name not in levels]:
        if default is None:
            raise InputError(f"no threshold is given for {listing(missing)}")
        levels |= dict.fromkeys(missing, default)
    return levels


def _read_thresholds(text: str, nodes: set[str]) -> dict[str, Fraction]:
    levels: dict[str, Fraction] = {}
    headings = ("threshold", "theta")
    for entry in table_entries(table_lines(text, headings), nodes.__contains__, headings):
        if entry.name in levels:
            raise entry.error(f"{entry.name} has two thresholds")
        with entry.named_in_errors():
            levels[entry.name] = exact(entry.value)
    return levels
