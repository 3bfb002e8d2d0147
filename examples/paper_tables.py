"""Prints docs/paper_tables.md: the paper's example tables, and its bounds beside true minima."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import bnctrl_plugin as bnctrl
from bnctrl_plugin import paper

EXAMPLES = Path(__file__).parent.parent / "specs" / "paper_examples.json"
RULES = {x.family: x for x in (bnctrl.Majority, bnctrl.Mtbi, bnctrl.Phi, bnctrl.Xor)}


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> Iterator[str]:
    for row in (header, ["---"] * len(header), *rows):
        yield f"| {' | '.join(map(str, row))} |"
    yield ""


def bits(network: bnctrl.Network, values: dict[str, int]) -> str:
    """A bit string, with a space between layers."""
    layers = groupby(network.nodes, lambda name: name.rpartition("_")[0])
    return " ".join("".join(str(values.get(x, 0)) for x in layer) for _, layer in layers)


def example_tables(example: dict[str, Any]) -> Iterator[str]:
    network = bnctrl.load({x["node"]: RULES[x["family"]](x["inputs"]) for x in example["rules"]})
    nodes, method = example["control_nodes"], example["method"]
    yield f"### Example {example['example']}\n\nControl nodes: {', '.join(nodes)}.\n"
    if terms := [(x["node"], x["power"]) for x in example.get("krylov", ())]:
        vectors = [(*term, f"`{paper.krylov_vector(network, *term)}`") for term in terms]
        yield from table(("i", "p", "A^p·e_i"), vectors)
    if "initial" in example:
        groups = dict(zip(example.get("driven", ()), example.get("groups", ())))
        options: dict[str, Any] = {"groups": groups} if groups else {}
        ends = example["initial"], example["target"]
        plan = bnctrl.steer(network, *ends, nodes, method=method, **options)
        signals = [*(f"`{bits(network, u)}`" for u in plan.signals), ""]
        rows = [(t, f"`{bits(network, x)}`", signals[t]) for t, x in enumerate(plan.states)]
        yield from table(("t", "x(t)", "u(t)"), rows)


def bounds_table() -> Iterator[str]:
    networks = {
        "random 3-3 majority": paper.random_network("majority", 12, 3),
        "random 4-4 majority": paper.random_network("majority", 10, 4),
        "random 4-4 MTBI": paper.random_network("mtbi", 12, 4),
        "layered 3-3 majority": paper.layered_odd_majority(1, 3),
        "layered 4-4 majority": paper.layered_even_majority(2, 2),
        "layered 4-4 MTBI": paper.layered_mtbi(2, 3),
        "layered 4-4 φ": paper.layered_phi(4, 3),
        "circulant 4-4 XOR": paper.circulant_xor(12, 4),
        "circulant 5-5 XOR": paper.one_node_xor(16, 5),
    }
    rows = []
    for name, (network, _) in networks.items():
        bounds, found = bnctrl.bounds(network, steps=2), bnctrl.select(network)
        cells = [
            ", ".join(f"{x.value} ({x.theorem.split()[1]})" for x in bounds if x.kind == kind)
            for kind in ("lower", "upper", "best-case upper")
        ]
        rows.append((name, len(network), *cells, len(found.nodes) if found.optimal else "unproved"))
    limits = "Lower, for 2 steps", "Upper, in 2 steps", "Best-case upper"
    yield from table(("Network", "n", *limits, "Minimum, any steps"), rows)


def page() -> Iterator[str]:
    yield "# The paper's tables\n\nComputed by `make tables`.\n\n## Bounds beside proved minima\n"
    yield "Each bound has its theorem's number. The lower ones hold only for a limited number of"
    yield "steps, so the minimum may lie below them. A best-case bound is met by some network of"
    yield "that class, which need not be this one.\n"
    yield from bounds_table()
    yield "## Worked examples\n"
    for example in json.loads(EXAMPLES.read_text(encoding="utf-8"))["examples"]:
        yield from example_tables(example)


if __name__ == "__main__":
    print("\n".join(page()), end="")
