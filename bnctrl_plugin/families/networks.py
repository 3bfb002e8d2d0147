"""Which family a whole network belongs to, by the meaning of its rules."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .. import registry
from ..engines.compiled import CompiledNetwork
from ..engines.function import Function, Meaning, Opaque
from ..errors import BnctrlError, NotApplicable
from ..model.networks.nodes import species_of
from ..model.rules.rule import Rule


def recognised(function: Function, family: Any) -> Rule | None:
    """The function as a rule of this family, on inputs named by their position."""
    if isinstance(function, Opaque):
        return None
    meaning = Meaning(function, list(map(str, range(function.arity))))
    rule: Rule | None = family.recognise(meaning)
    if rule and not registry.is_built_in(family) and not meaning.equals(rule):
        raise BnctrlError(f"the family {rule.family} recognised a rule as one that differs from it")
    return rule


def ordered_inputs(compiled: CompiledNetwork, family: str) -> Iterator[tuple[int, ...] | None]:
    """Each node's inputs in the family's order, or None if its rule is not of that family."""
    plugin = registry.get("families", family)
    known: dict[Function, list[int] | None] = {}
    for function, inputs in zip(compiled.functions, compiled.reads):
        if function not in known:
            rule = recognised(function, plugin)
            known[function] = None if rule is None else list(map(int, rule.inputs))
        order = known[function]
        yield None if order is None else tuple(map(inputs.__getitem__, order))


def is_all(compiled: CompiledNetwork, family: str) -> bool:
    plugin = registry.get("families", family)
    return all(recognised(x, plugin) is not None for x in dict.fromkeys(compiled.functions))


def k_in_network(compiled: CompiledNetwork, *families: str) -> tuple[str, list[tuple[int, ...]]]:
    """The family and each node's ordered inputs, if all nodes have the same K-input rule."""
    names = [species_of(compiled.network, node) for node in compiled.network.nodes]
    for family in families:
        all_inputs: list[tuple[int, ...]] = []
        for name, inputs in zip(names, ordered_inputs(compiled, family)):
            if inputs is None and not all_inputs:
                break
            if inputs is None:
                raise NotApplicable(
                    f"the rule of {name} is not {family}, unlike that of {names[0]}"
                )
            if all_inputs and len(inputs) != len(all_inputs[0]):
                raise NotApplicable(
                    f"the network is not K-in: {name} has {len(inputs)} essential inputs, "
                    f"but {names[0]} has {len(all_inputs[0])}"
                )
            all_inputs.append(inputs)
        else:
            return family, all_inputs
    raise NotApplicable(f"the rule of {names[0]} is not {' or '.join(families)}")


def degrees(compiled: CompiledNetwork) -> tuple[int | None, bool]:
    """K if the network is K-in, and whether it is K-K (Definitions 3.3 to 3.6)."""
    k, *others = {len(inputs) for inputs in compiled.reads}
    return (None, False) if others else (k, all(len(x) == k for x in compiled.readers))
