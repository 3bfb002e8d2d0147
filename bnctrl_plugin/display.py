"""Results in words and tables, for a terminal or a notebook."""

from __future__ import annotations

import html
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from .errors import listing

if TYPE_CHECKING:
    from .network import Network
    from .plan import Plan
    from .results import Attractors, Bounds, Linking, Selection, Summary, Verdict

_WIDTH = 100
_MOST_ROWS = 60
_MOST_NAMES = 1200
_WIDEST_BIT_STRING = 64
_SYNCHRONOUS = "Updates are synchronous."
_STOPS = {
    "time": "The time limit ended the search.",
    "memory": "The memory limit ended the search.",
    "crash": "The solver's process died, which ended the search.",
    "interrupt": "The search was interrupted.",
}


class Report:
    """Paragraphs and tables. Users' text in them stays text."""

    def __init__(self, *paragraphs: str) -> None:
        self._blocks: list[str | list[list[str]]] = list(paragraphs)

    def say(self, *sentences: str) -> Report:
        self._blocks.append(" ".join(filter(None, sentences)))
        return self

    def table(self, header: Sequence[str], rows: Sequence[Sequence[object]]) -> Report:
        if rows:
            self._blocks.append([list(map(str, row)) for row in (header, *rows[:_MOST_ROWS])])
        if len(rows) > _MOST_ROWS:
            self.say(f"... and {len(rows) - _MOST_ROWS} more rows, which the JSON form holds.")
        return self

    def text(self) -> str:
        lines = []
        for block in self._blocks:
            if isinstance(block, str):
                lines += textwrap.wrap(
                    printable(block), _WIDTH, break_long_words=False, break_on_hyphens=False
                )
                continue
            rows = [[printable(cell) for cell in row] for row in block]
            widths = [max(map(len, column)) for column in zip(*rows)]
            lines += ["", *("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows), ""]
        return "\n".join(lines).strip()

    def html(self) -> str:
        def row(tag: str, cells: list[str]) -> str:
            start = f'<{tag} style="text-align:left">'
            return f"<tr>{''.join(f'{start}{html.escape(x)}</{tag}>' for x in cells)}</tr>"

        parts = [
            f"<p>{html.escape(block)}</p>"
            if isinstance(block, str)
            else f"<table>{row('th', block[0])}{''.join(row('td', x) for x in block[1:])}</table>"
            for block in self._blocks
        ]
        # The classes keep a notebook from typesetting a name with dollar signs as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def printable(text: str) -> str:
    """Without characters that a terminal would act on."""
    return re.sub(r"[\0-\x1f\x7f-\x9f]", lambda match: repr(match.group())[1:-1], text)


def count(number: float, noun: str) -> str:
    return f"{number} {noun}" + ("" if number == 1 else "s")


def _names(network: Network, names: Iterable[str], most: int = _MOST_NAMES) -> str:
    return listing(map(network._shown, names), most) or "none"


def state_text(state: Mapping[str, int]) -> str:
    """A whole state, in a form that the command line reads."""
    common = int(2 * sum(state.values()) > len(state))
    rare = [f"{name}={value}" for name, value in state.items() if value != common]
    return ",".join([*rare, f"*={common}"])


def network(net: Network) -> Report:
    rows = [
        (net._shown(name), rule.family, listing(rule.inputs)) for name, rule in net.rules.items()
    ]
    heading = f"Boolean network of {count(len(net), 'node')}, {count(len(net.inputs), 'input')}."
    return Report(heading).table(("node", "rule", "reads"), rows)


def summary(result: Summary) -> Report:
    net, k = result.network, result.in_degree
    report = Report(f"{count(len(net), 'node')}, {count(result.edges, 'edge')}. {_SYNCHRONOUS}")
    report.say("Nodes, in order:", _names(net, net.nodes))
    report.say("Inputs, which keep their value:", _names(net, net.inputs))
    report.say(
        "Rules by meaning:",
        ", ".join(f"{n} {family}" for family, n in result.families.items()),
        "(copies, negations and constants count as xor or affine)"
        if k is None and result.families.keys() & {"xor", "affine"}
        else "",
    )
    if k is None:
        report.say("The rules differ in their number of inputs, so it is neither K-in nor K-K.")
    else:
        shape = f"{k}-{k}" if result.regular else f"{k}-in"
        report.say(f"It is a {shape}", " and ".join(result.kinds[:1]), "network.")
    return report.say("Results of the paper that apply:", "; ".join(result.theorems) or "none")


def verdict(result: Verdict) -> Report:
    net, chosen = result.network, count(len(result.nodes), "control node")
    chosen += f" ({listing(result.nodes, 8)})" if result.nodes else ""
    if result.controllable is None:
        return Report(f"Undecided: {result.reason}.")
    if result.witness is None:
        return Report(
            f"Controllable: with {chosen}, any state can be driven to any other. "
            f"Proved by the method {result.method}. {_SYNCHRONOUS}"
        )
    return Report(
        f"Not controllable with {chosen}: {result.reason}. {_SYNCHRONOUS}",
        f"Control at least one of: {_names(net, result.core, 40)}",
        f"No path leads from {state_text(result.witness.initial)}",
        f"to {state_text(result.witness.target)}",
    )


def _optimality(optimal: bool | None, lower_bound: float | None, scope: str = "") -> str:
    if optimal:
        return f"This is the proved minimum{scope}."
    return f"Not proved to be the minimum{scope}: the proved lower bound is {lower_bound}."


def selection(result: Selection) -> Report:
    net = result.network
    report = Report().say(
        f"Controlling {len(result.nodes)} of {count(len(net), 'node')} lets any state be driven",
        "to any other"
        + (f", at a cost of {result.cost}." if result.cost != len(result.nodes) else "."),
        _optimality(result.optimal, result.lower_bound),
        _STOPS.get(result.stopped or "", ""),
        f"Method: {result.method}. {_SYNCHRONOUS}",
    )
    report.say("Control nodes:", _names(net, result.nodes))
    if forced := [core[0] for core in result.cores if len(core) == 1]:
        report.say("In every control set:", _names(net, forced, 20))
    if choices := [core for core in result.cores if len(core) > 1]:
        shown = ["{" + listing(core) + "}" for core in choices]
        report.say("Every control set also holds a node of each of:", listing(shown, 5))
    return _alternatives(report, net, result.alternatives, result.all_listed)


def _alternatives(
    report: Report, net: Network, sets: Sequence[Sequence[str]], all_listed: bool
) -> Report:
    report.table(("other minimum sets",), [(_names(net, nodes),) for nodes in sets])
    if sets or all_listed:
        report.say("There are no other minimum sets." if all_listed else "There may be more.")
    return report


def plan(result: Plan) -> Report:
    net, steps = result.network, len(result.flips)
    report = Report().say(
        f"A plan of {count(steps, 'step')} and {count(sum(map(len, result.flips)), 'flip')} on",
        f"{count(len(result.nodes), 'control node')}, checked by replay.",
        ""
        if result.horizon is None
        else _optimality(
            result.optimal, result.lower_bound, f" for plans of up to {result.horizon} steps"
        ),
        "No plan on these nodes is shorter." if result.shortest else "",
        "Left alone, the network then stays in the target for ever." if result.stay else "",
        f"Method: {result.method}.",
    )
    report.say("Control nodes:", _names(net, result.nodes))
    start = listing(state_text(result.initial).split(","), 40)
    origin = f" this state of {result.from_attractor}" if result.from_attractor else ""
    report.say(f"Starts from{origin}: {start}")
    if result.to_attractor:
        report.say(f"Ends in the attractor {result.to_attractor}, which it never leaves.")
    report.say(_SYNCHRONOUS, "In each step all nodes update, then those listed are flipped.")
    narrow = len(net) <= _WIDEST_BIT_STRING
    rows = []
    for step, (flipped, state) in enumerate(zip(result.flips, list(result._replay())[1:])):
        changes = listing((f"{net._shown(x)}={state[net.index(x)]}" for x in flipped), 40) or "-"
        rows.append((step, *(["".join(map(str, state))] if narrow else []), changes))
    report.table(("step", *(["state after"] if narrow else []), "flip (to this value)"), rows)
    if result.horizon is not None and steps:
        holds = [
            f"hold {net._shown(name)} at {value} in "
            + (f"step {first}" if first == last else f"steps {first}-{last}")
            for name, value, first, last in result.holds
        ]
        report.say("As values:", "; ".join(holds) or "nothing needs to be held")
    return _alternatives(report, net, [x.nodes for x in result.alternatives], result.all_listed)


def bounds(result: Bounds) -> Report:
    report = Report(
        f"Control nodes for {result.n} nodes with {result.k}-input {result.family} rules."
    )
    report.table(("bound", "nodes", "from", "holds for"), [bound[:4] for bound in result])
    return report.say("Left out:", "; ".join(result.unmet)) if result.unmet else report


def attractors(result: Attractors) -> Report:
    endings = {
        True: "The list is complete.",
        False: "There are more.",
        None: "The search was cut short, so there may be more.",
    }
    rows = []
    for attractor in result:
        first, length = attractor.states[0], len(attractor.states)
        moving = {x for state in attractor.states for x in state if state[x] != first[x]}
        on = _names(result.network, (x for x in first if first[x] and x not in moving), 40)
        if moving:
            on += f"; changing: {_names(result.network, (x for x in first if x in moving), 40)}"
        rows.append((attractor.name, f"cycle of {length}" if moving else "fixed point", on))
    report = Report(f"{count(len(result), 'attractor')}. {endings[result.complete]} {_SYNCHRONOUS}")
    return report.table(("name", "kind", "nodes that are on"), rows)


def linking(result: Linking) -> Report:
    names = [attractor.name for attractor in result.attractors]
    report = Report().say(
        f"With {count(len(result.nodes), 'control node')},",
        "each" if result.linked else "not each",
        f"of {count(len(names), 'attractor')} can be driven to every other within",
        f"{count(result.steps, 'step')}.",
        ""
        if result.optimal is None
        else _optimality(result.optimal, result.lower_bound, " for that number of steps"),
        _SYNCHRONOUS,
    )
    report.say("Control nodes:", _names(result.network, result.nodes))
    report.say(
        "Steps from each row (the first state, for a cycle) to each column; - means no plan."
    )
    lengths = {pair: len(x.flips) for pair, x in result.plans.items()} | {(x, x): 0 for x in names}
    rows = [
        (f"{k} {a}", *(lengths.get((a, b), "-") for b in names)) for k, a in enumerate(names, 1)
    ]
    return report.table(("from", *map(str, range(1, len(names) + 1))), rows)
