"""Answers straight from the definitions, by enumerating states. It uses nothing of bnctrl.

A state is an integer whose bit i is node i, and so is a set of nodes.
"""

import os
import random
from functools import cache, reduce
from itertools import count, product
from operator import mul, or_

import networkx as nx

SCALE = int(os.environ.get("BNCTRL_TEST_SCALE", "1"))


def seeds(number):
    return range(number * SCALE)


class Model:
    """Each node has a list of inputs, and a function of their values."""

    def __init__(self, reads, functions, names=None):
        self.size = len(reads)
        self.names = names or [f"n{i}" for i in range(self.size)]
        self.reads, self.functions = reads, functions
        self.states = range(1 << self.size)
        self.next = [
            sum(
                int(function(*(x >> k & 1 for k in inputs))) << i
                for i, (inputs, function) in enumerate(zip(reads, functions))
            )
            for x in self.states
        ]
        self.controls = cache(self._controls)

    @property
    def rules(self):
        """Each rule as a sum of its true rows."""
        rules = {}
        for name, inputs, function in zip(self.names, self.reads, self.functions):
            rows = [z for z in product((0, 1), repeat=len(inputs)) if function(*z)]
            terms = [
                " & ".join("!" * (1 - bit) + self.names[k] for k, bit in zip(inputs, z)) or "1"
                for z in rows
            ]
            rules[name] = " | ".join(terms) or "0"
        return rules

    def named(self, nodes):
        return [name for i, name in enumerate(self.names) if nodes >> i & 1]

    def mask(self, names):
        return sum(1 << self.names.index(name) for name in set(names))

    def values(self, state, nodes=-1):
        return {name: state >> i & 1 for i, name in enumerate(self.names) if nodes >> i & 1}

    def number(self, values):
        return self.mask(name for name, value in values.items() if value)

    def matching(self, state, nodes):
        return {x for x in self.states if not (x ^ state) & nodes}

    def signals(self, nodes):
        return [u for u in self.states if not u & ~nodes]

    def _controls(self, nodes):
        graph = nx.DiGraph()
        # The states that differ only on `nodes` are entered through one shared vertex.
        for x in self.states:
            graph.add_edges_from([(x, ~(self.next[x] & ~nodes)), (~(x & ~nodes), x)])
        return nx.is_strongly_connected(graph)

    def distance(self, start, goals, nodes):
        """The fewest steps to a state of `goals`, or None."""
        signals, layer, seen = self.signals(nodes), {start}, {start}
        for steps in count():
            if layer & goals:
                return steps
            layer = {y ^ u for y in {self.next[x] for x in layer} for u in signals} - seen
            if not layer:
                return None
            seen |= layer

    def reaches(self, start, goals, nodes, steps):
        distance = self.distance(start, goals, nodes)
        return distance is not None and distance <= steps

    def controls_within(self, nodes, steps):
        if steps is None:
            return self.controls(nodes)
        for start in self.states:
            seen = layer = {start}
            for _ in range(steps):
                layer = {y ^ u for y in {self.next[x] for x in layer} for u in self.signals(nodes)}
                seen = seen | layer
            if len(seen) < len(self.states):
                return False
        return True

    def fewest_flips(self, start, goals, nodes, steps):
        cost = {start: 0}
        for _ in range(steps):
            moves = [
                (flips + u.bit_count(), self.next[x] ^ u)
                for x, flips in cost.items()
                for u in self.signals(nodes)
            ]
            cost = {state: flips for flips, state in sorted(moves, reverse=True)}
        return min(cost[x] for x in goals & cost.keys())

    def kept(self, goals):
        """The states of `goals` from which the free run never leaves them."""
        while (smaller := {x for x in goals if self.next[x] in goals}) != goals:
            goals = smaller
        return goals

    def attractors(self):
        return {frozenset(x) for x in nx.simple_cycles(nx.DiGraph(list(enumerate(self.next))))}

    def held(self, holds):
        """The model with these nodes constant. `holds` is by name."""
        pairs = [
            ([], _parity(holds[name])) if name in holds else pair
            for name, pair in zip(self.names, zip(self.reads, self.functions))
        ]
        return Model(*zip(*pairs), self.names)

    def propagated(self):
        """The subspace, as a set of states, whose values follow from the constant rules."""
        space = set(self.states)
        while (smaller := self.hull({self.next[x] for x in space})) != space:
            space = smaller
        return space

    def hull(self, states):
        first = min(states)
        return self.matching(first, ~reduce(or_, (x ^ first for x in states)))

    def trap_space_around(self, states):
        space = self.hull(states)
        while (larger := self.hull(space | {self.next[x] for x in space})) != space:
            space = larger
        return frozenset(space)

    def ends(self, update):
        """The sets of states in which runs end."""
        if update == "any":
            return {frozenset(self.propagated())}
        if update == "synchronous":
            return self.attractors()
        if update == "most-permissive":
            spaces = {self.trap_space_around({x}) for x in self.states}
            return {x for x in spaces if not any(y < x for y in spaces)}
        graph = nx.DiGraph(
            [(x, x ^ (x ^ self.next[x]) & 1 << i) for x in self.states for i in range(self.size)]
        )
        return set(map(frozenset, nx.attracting_components(graph)))

    def works(self, holds, goals, update, temporary=False):
        reached = set().union(*self.held(holds).ends(update))
        return (self.trap_space_around(reached) if temporary else reached) <= goals

    def pins(self, nodes):
        points = [x for x in self.states if self.next[x] == x]
        return all(self.held(self.values(x, nodes)).propagated() == {x} for x in points)

    def cheapest(self, works, costs=None, excluded=0, required=0):
        """The least cost of an allowed set that works, and all such sets; None if none works."""
        costs = costs or [1] * self.size
        best, found = None, set()
        allowed = [x for x in self.states if not x & excluded and x & required == required]
        for cost, nodes in sorted((self.cost(x, costs), x) for x in allowed):
            if found and cost > best:
                break
            if works(nodes):
                best = cost
                found.add(nodes)
        return best, found

    def cost(self, nodes, costs):
        return sum(cost for i, cost in enumerate(costs) if nodes >> i & 1)

    def replay(self, plan):
        state = self.number(plan.initial)
        for flipped in plan.flips:
            assert set(flipped) <= set(plan.nodes)
            state = self.next[state] ^ self.mask(flipped)
        return state


def _table(rng, arity):
    rows = {z: rng.getrandbits(1) for z in product((0, 1), repeat=arity)}
    return lambda *z: rows[z]


def _parity(offset):
    return lambda *z: (sum(z) + offset) % 2


def majority(*z):
    return 2 * sum(z) >= len(z)


def random_model(seed, largest=8):
    """Has constants, inputs, self-loops, negations and parts that cycle by themselves."""
    rng = random.Random(seed)
    size = rng.randint(1, largest)
    kinds = rng.choice(
        [
            ["table"],
            ["parity", "copy", "not", "blink"],
            ["parity", "parity", "parity", "toggle", "table"],
            ["majority", "copy", "parity"],
            ["table", "table", "parity", "copy", "not", "blink", "input", "constant", "majority"],
        ]
    )
    reads, functions = [], []
    for node in range(size):
        some = rng.sample(range(size), rng.randint(1, min(size, 3)))
        noise, others = _table(rng, len(set(some) - {node})), [x for x in some if x != node]
        inputs, function = {
            "table": (some, _table(rng, len(some))),
            "parity": (some, _parity(rng.getrandbits(1))),
            "majority": (some, majority),
            "toggle": ([node, *others], lambda own, *z, noise=noise: own ^ noise(*z)),
            "copy": (some[:1], _parity(0)),
            "not": (some[:1], _parity(1)),
            "blink": ([node], _parity(1)),
            "input": ([node], _parity(0)),
            "constant": ([], _parity(rng.getrandbits(1))),
        }[rng.choice(kinds)]
        reads.append(inputs)
        functions.append(function)
    return Model(reads, functions)


def affine_model(seed, largest=8, negations=True):
    rng = random.Random(seed)
    size, widest = rng.randint(1, largest), rng.randint(1, 4)
    reads = [rng.sample(range(size), rng.randint(1, min(size, widest))) for _ in range(size)]
    return Model(reads, [_parity(negations and rng.getrandbits(1)) for _ in reads])


def threshold_model(seed, largest=8):
    """Weights of mixed sign and size, with each threshold near the middle of its sums."""
    rng = random.Random(seed)
    size = rng.randint(3, largest)
    widest = rng.randint(2, size)
    reads = [rng.sample(range(size), rng.randint(max(1, widest - 1), widest)) for _ in range(size)]
    weights = [[rng.choice((-3, -2, -1, 1, 2, 3)) for _ in inputs] for inputs in reads]
    bounds = [sum(row) // 2 + rng.randint(0, 1) for row in weights]
    functions = [
        lambda *z, row=row, bound=bound: sum(map(mul, row, z)) >= bound
        for row, bound in zip(weights, bounds)
    ]
    model = Model(reads, functions)
    model.inequalities = list(zip(weights, bounds))
    return model


def model_of(network):
    """A network of the paper's rules, evaluated by the paper's definitions."""
    definitions = {
        "majority": majority,
        "mtbi": lambda *z: 2 * sum(z) > len(z) or (2 * sum(z) == len(z) and z[0]),
        "phi": lambda key, *z: (len(z) - 1) * key - sum(z) >= 0,
        "xor": _parity(0),
    }
    names, rules = list(network.nodes), network.rules.values()
    reads = [[names.index(x) for x in rule.inputs] for rule in rules]
    return Model(reads, [definitions[rule.family] for rule in rules], names)


def tangled_model(seed, largest=5):
    """Dense feedback, in which the update modes often differ."""
    rng = random.Random(seed)
    size = rng.randint(3, largest)
    reads = [rng.sample(range(size), rng.randint(2, 3)) for _ in range(size)]
    functions = [_table(rng, len(x)) for x in reads]
    if rng.random() < 0.4:
        reads[0], functions[0] = [0], _parity(0)
    return Model(reads, functions)
