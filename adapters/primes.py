"""PyBoolNet's primes, ``{name: [implicants of 0, implicants of 1]}``, as objects and files."""

from __future__ import annotations

import json
import random
import re
from collections.abc import Mapping
from typing import Any

from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.files import parse_json
from bnctrl_plugin.model.rules.circuit import Circuit
from bnctrl_plugin.model.rules.logic import Bits
from bnctrl_plugin.model.rules.rule import Rule

from .limits import MAX_IMPLICANTS, check_node_count

Primes = dict[str, list[list[dict[str, int]]]]

_SAMPLES = 256


class PrimesObject:
    """PyBoolNet's primes. Nodes are in sorted order, as in its state strings."""

    def accepts(self, source: object) -> bool:
        return isinstance(source, dict) and isinstance(next(iter(source.values()), 0), list | tuple)

    def from_object(self, source: Mapping[str, Any]) -> Network:
        check_node_count(len(source))
        rng = random.Random(0)
        network = Network({name: _rule(name, primes, rng) for name, primes in source.items()})
        return Network(dict(sorted(network.rules.items())))

    def to_object(self, network: Network) -> Primes:
        from bnctrl_plugin.engines.function import function_of
        from bnctrl_plugin.engines.implicants import prime_implicants
        from bnctrl_plugin.errors import TooHard

        primes: Primes = {}
        for name, rule in network.rules.items():
            try:
                function, positions = function_of(rule)
                found = [prime_implicants(x, MAX_IMPLICANTS) for x in (~function.bdd, function.bdd)]
            except (TooHard, MemoryError):
                raise InputError(
                    f"the rule of {name} has too many prime implicants (the limit is "
                    f"{MAX_IMPLICANTS:,}); the formats bnet and json keep it compact"
                ) from None
            inputs = [rule.inputs[position] for position in positions]
            primes[name] = [
                [{inputs[k]: x[k] for k in sorted(x)} for x in cubes] for cubes in found
            ]
        return primes


class PrimesFile:
    """PyBoolNet's primes, as JSON or with the single quotes that it writes."""

    priority = 21
    suffixes = (".primes", ".primes.json")

    def sniff(self, text: str) -> bool:
        return re.match(r"""\s*\{\s*("(?:[^"\\]|\\.)*"|'[^']*')\s*:\s*\[\s*\[""", text) is not None

    def read(self, text: str) -> Network:
        content = parse_json(text if '"' in text else text.replace("'", '"'))
        if not isinstance(content, dict):
            raise InputError("expected an object that gives each node its prime implicants")
        return PrimesObject().from_object(content)

    def write(self, network: Network) -> str:
        primes = PrimesObject().to_object(network)
        lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(x)}" for name, x in primes.items())
        return f"{{\n{lines}\n}}\n"


def _rule(name: str, primes: Any, rng: random.Random) -> Rule:
    def is_cube(cube: Any) -> bool:
        return isinstance(cube, dict) and all(
            isinstance(node, str) and value in (0, 1) for node, value in cube.items()
        )

    is_pair = isinstance(primes, list | tuple) and len(primes) == 2
    if not (is_pair and all(isinstance(x, list | tuple) and all(map(is_cube, x)) for x in primes)):
        raise InputError(f"the primes of {name} must be two lists of {{name: 0 or 1}} dicts")
    off, on = map(_disjunction, primes)
    # The rule comes from one list alone, so a slip in editing the other would go unnoticed.
    logic = Bits((1 << _SAMPLES) - 1)
    samples = {x: rng.getrandbits(_SAMPLES) for x in (*off.inputs, *on.inputs)}
    if (
        logic.parity([x.build(logic, [samples[y] for y in x.inputs]) for x in (off, on)])
        != logic.true
    ):
        raise InputError(f"the two lists of primes of {name} are not each other's complement")
    return on


def _disjunction(cubes: list[dict[str, int]]) -> Rule:
    circuit = Circuit()
    terms = [
        circuit.all_of([circuit.variable(x) * (1 if value else -1) for x, value in cube.items()])
        for cube in cubes
    ]
    return circuit.finish(circuit.any_of(terms))
