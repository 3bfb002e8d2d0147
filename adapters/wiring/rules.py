"""The one way from edges to rules. `options` says which option has which effect."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.families.named import NamedFamily
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.given import is_series
from bnctrl_plugin.model.reading.numbers import exact, int_if_whole
from bnctrl_plugin.model.rules.circuit import Circuit, keep
from bnctrl_plugin.model.rules.rule import Rule
from bnctrl_plugin.model.rules.threshold import Majority
from bnctrl_plugin.model.rules.xor import Affine, Xor

from ..limits import check_node_count
from ..weighted_sums import SumRules, Weight
from .options import WiringOptions
from .thresholds import thresholds_of
from .wiring import Wiring


def network_of(wiring: Wiring, options: WiringOptions) -> Network:
    """The network that has these edges. Raises InputError if its rules are not settled."""
    check_node_count(len(wiring.inputs))
    if options.undirected:
        wiring = wiring.both_ways()
    if not options.has_weights:
        _note_unused_weights(wiring)
    if options.family is None:
        rules = _threshold_rules(wiring, options)
    elif options.has_sums:
        rules = _majority_rules(wiring, options)
    else:
        rules = _family_rules(wiring, options, options.family)
    return Network(rules, node_keys=wiring.keys)


def _note_unused_weights(wiring: Wiring) -> None:
    weights = (weight for inputs in wiring.inputs.values() for weight in inputs.values())
    if any(abs(weight) != 1 for weight in weights):
        notify(
            "the family counts each input once, so the sizes of the weights are not used; "
            f"without {option('family')} they are added up"
        )


def _threshold_rules(wiring: Wiring, options: WiringOptions) -> dict[str, Rule]:
    thresholds = thresholds_of(wiring, options)
    if not (wiring.is_weighted or options.asks_for_sums or thresholds is not None):
        raise InputError(
            "the edges have no weights and no signs, so they do not say what the rules are. Name "
            f"a family, as in {option('family', 'majority')}; or give {option('thresholds')}, "
            "which lets each edge weigh 1"
        )
    sums = SumRules(options.tie, options.spins)
    levels = thresholds or {node: 0 for node in wiring.inputs if node not in wiring.without_row}
    rules: dict[str, Rule] = {}
    # The nodes that have thresholds come first, and in their order.
    for node in wiring.inputs if wiring.is_ordered else {**levels, **wiring.inputs}:
        if node in levels:
            rules[node] = sums.rule(node, wiring.inputs.get(node, {}), levels[node])
        else:
            rules[node] = keep(node)
    if thresholds is None and not options.spins:  # Between -1 and +1, 0 is the usual one.
        notify(
            f"no thresholds were given, so every threshold is 0; {option('thresholds')} sets them"
        )
    return rules


def _majority_rules(wiring: Wiring, options: WiringOptions) -> dict[str, Rule]:
    """An activator votes for its target while it is on, and an inhibitor while it is off.

    A threshold is a number of votes, and by default half of them. With spins it is the lead of the
    votes for over those against. As in the paper, a tie gives 1 unless the user says otherwise.
    """
    thresholds = thresholds_of(wiring, options)
    if thresholds and not options.spins and all(0 < level < 1 for level in thresholds.values()):
        notify("a majority's threshold is a number of votes and no share, so here one is enough")
    tie = options.tie or "on"
    # The lead is the sum of the signs times the spins. So the default is a threshold of 0 on spins.
    sums = SumRules(tie, spins=options.spins or thresholds is None)

    rules: dict[str, Rule] = {}
    isolated = [node for node in thresholds or () if node not in wiring.inputs]
    for node in (*wiring.inputs, *isolated):
        weights = wiring.inputs.get(node, {})
        signs = {source: 1 if weight > 0 else -1 for source, weight in weights.items()}
        inhibitors = sum(sign < 0 for sign in signs.values())
        has_no_tie = len(signs) % 2 == 1
        if not signs:
            rules[node] = keep(node)
        elif thresholds is None and not inhibitors and (tie == "on" or has_no_tie):
            rules[node] = Majority(tuple(signs))
        elif thresholds is None:
            rules[node] = sums.rule(node, signs, 0)
        elif options.spins:
            rules[node] = sums.rule(node, signs, thresholds[node])
        else:  # An inhibitor's vote is 1 - x, and that 1 moves to the other side.
            rules[node] = sums.rule(node, signs, exact(thresholds[node]) - inhibitors)
    return rules


def _family_rules(wiring: Wiring, options: WiringOptions, family: NamedFamily) -> dict[str, Rule]:
    """A node without inputs keeps its value. Only a row of zeros over GF(2) is an empty sum."""
    by_node = _parameters_by_node(wiring, options, family)
    shared = {name: value for name, value in family.parameters.items() if name not in by_node}
    takes_weights = family.takes("weights")
    if takes_weights and "weights" in family.parameters:
        raise InputError(f"the family {family.name} takes its weights from the edges")
    family.require([*by_node, "weights"])

    rules: dict[str, Rule] = {}
    for node, weights in wiring.inputs.items():
        has_row = wiring.is_matrix and node not in wiring.without_row
        if not weights and not (has_row and options.is_linear):
            rules[node] = keep(node)
            continue
        own = {name: values[node] for name, values in by_node.items() if node in values}
        if takes_weights:
            own["weights"] = tuple(map(_plain_weight, weights.values()))
        rule = family.rule(node, tuple(weights), shared | own)
        rules[node] = rule if takes_weights else _with_inhibitors_negated(rule, weights)
    return rules


def _parameters_by_node(
    wiring: Wiring, options: WiringOptions, family: NamedFamily
) -> dict[str, Mapping[str, Any]]:
    """The parameters that differ from node to node: given as a mapping, or stated by the nodes."""
    by_node = dict(wiring.stated)
    for name, given in family.parameters.items():
        if by_node.pop(name, None):
            notify(f"the parameter {name} is read in place of the nodes' own")
        if isinstance(given, Mapping) or is_series(given):
            by_node[name] = wiring.by_name(given)
            if unknown := [node for node in by_node[name] if node not in wiring.inputs]:
                raise InputError(f"{name}: unknown node {listing(unknown, 5)}")
    if options.thresholds is not None:
        if "threshold" in family.parameters:
            raise InputError(f"give {option('thresholds')} or the parameter threshold, not both")
        thresholds = thresholds_of(wiring, options) or {}
        by_node["threshold"] = {node: _plain_weight(level) for node, level in thresholds.items()}
    return by_node


def _plain_weight(weight: Weight) -> int | Fraction:
    """A plugin gets an int where it can, as `Logic.at_least` takes those, and never a float."""
    return int_if_whole(exact(weight))


def _with_inhibitors_negated(rule: Rule, weights: Mapping[str, Weight]) -> Rule:
    inhibitors = {source for source, weight in weights.items() if weight < 0}
    if not inhibitors:
        return rule
    if isinstance(rule, Xor | Affine):  # Each negated input negates the parity.
        offset = (getattr(rule, "offset", 0) + len(inhibitors)) % 2
        return Affine(rule.inputs) if offset else Xor(rule.inputs)
    circuit = Circuit()
    operands = []
    for source in rule.inputs:
        is_on = circuit.variable(source)
        operands.append(circuit.negate(is_on) if source in inhibitors else is_on)
    return circuit.finish(rule.build(circuit, operands))
