"""`info`: what kind of network is this, and which theorems apply to it?"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from .. import registry
from ..advice import option
from ..engines.compiled import CompiledNetwork
from ..engines.completions import count_completions
from ..errors import listing
from ..families.networks import degrees, is_all
from ..families.recognition import native_rules
from ..model.answers.answer import Answer
from ..model.answers.result import ONE_CLOCK, node_list
from ..model.kinds import Verb
from ..model.networks.encodings import target_network
from ..model.networks.formats import load
from ..model.networks.formulas import written_rules
from ..model.networks.levels import levels_of, spelled
from ..model.networks.network import Network, regulations_of
from ..model.networks.nodes import all_nodes, graded, label_of, noun, species_at, species_in
from ..model.networks.states import Names, StateLike
from ..model.questions.arguments import as_verb
from ..model.questions.question import Question
from ..model.report import Report, Table, count
from ..runtime.child import Channel
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits, run
from .theorems import theorems_about


@dataclass(frozen=True)
class Summary(Answer):
    """What kind of network this is.

    Attributes
    ----------
    edges
        The number of essential influences.
    families
        How many rules belong, by meaning, to each family. Each counts for the first that fits.
    in_degree
        K if every rule has K essential inputs, and otherwise None.
    regular
        Whether every node also feeds K rules.
    kinds
        The families to which every rule belongs.
    theorems
        The paper's results that apply.
    rule_kinds
        For each species its family, or "input", "copy", "negation" or "constant", which `families`
        counts as xor or affine. One with levels that can move is "multi-valued". A rule that is
        not known in full is "unknown".
    completions
        In how many ways the unknown rules can be completed. None if that is too large to count.
    rules
        If they were asked for, the formula of each species. One with levels has a condition for
        each level that it may head for, under a key such as ``X=2``.
    """

    _verb = Verb.INFO

    network: Network = field(repr=False)
    edges: int
    families: dict[str, int]
    in_degree: int | None
    regular: bool
    kinds: tuple[str, ...]
    theorems: tuple[str, ...]
    rule_kinds: tuple[str, ...] = field(default=(), repr=False)
    completions: int | None = field(default=1, repr=False)
    rules: dict[str, str] = field(default_factory=dict, repr=False)

    @property
    def nodes(self) -> tuple[str, ...]:
        """The nodes, in the order of a state's bit string."""
        return self.network.nodes

    @property
    def question(self) -> dict[str, Any]:
        """The mutant that is described."""
        return Question(self.network, verb=Verb.INFO).to_json()

    def to_json(self) -> dict[str, Any]:
        facts = {
            "nodes": list(self.nodes),
            "species": list(self.network.species),
            "inputs": list(self.network.inputs),
            "input_values": dict(self.network.input_values),
            "labels": dict(self.network.labels),
            "edges": self.edges,
            "families": self.families,
            "in_degree": self.in_degree,
            "regular": self.regular,
            "kinds": list(self.kinds),
            "theorems": list(self.theorems),
            "rule_kinds": list(self.rule_kinds),
            "unknown": list(self.network.unknown),
            "completions": self.completions,
            "saved_mutants": list(self.network.saved_mutants),
            "saved_states": list(self.network.saved_states),
            "levels": {species: list(nodes) for species, nodes in self.network.levels.items()},
        }
        if self.rules:
            facts["rules"] = self.rules
        return self._json(facts)

    def __report__(self) -> Report:
        # Paragraphs, as a table would be cut short and would break long formulas into columns.
        report = self._description()
        for name, formula in self.rules.items():
            report.say(f"{name} <- {formula}")
        return report

    def _description(self) -> Report:
        net, k = self.network, self.in_degree
        size = f"{count(len(net.species), noun(net))}, {count(self.edges, 'edge')}"
        report = Report(f"{size}{self._asked.setting()}. {ONE_CLOCK}")
        report.say(
            "Species, in order:" if graded(net) else "Nodes, in order:", node_list(net, net.nodes)
        )
        report.say("Inputs, which keep their value:", node_list(net, net.inputs))
        if net.input_values:
            report.say(
                f"Stated values, which {option('stated_inputs', True)} adopts:",
                ", ".join(spelled(net, net.input_values)),
            )
        if net.levels:
            report.say(
                "Multi-valued:",
                listing((f"{x} (0 to {len(y)})" for x, y in net.levels.items()), 60),
            )
        tally = Counter(self.rule_kinds).most_common()
        report.say("Rules by meaning:", ", ".join(f"{n} {kind}" for kind, n in tally))
        for kind, saved in (("mutants", net.saved_mutants), ("states", net.saved_states)):
            if saved:
                report.say(f"Saved {kind}:", listing((f'"{name}"' for name in saved), 30))
        if net.unknown:
            ways = "too many to count" if self.completions is None else f"{self.completions:,}"
            report.say(f"Completions of the unknown rules: {ways}.")
        if graded(net) or net.unknown:
            return report.say("The paper's theorems are about Boolean networks with known rules.")
        if k is None:
            report.say("The rules differ in their number of inputs, so it is neither K-in nor K-K.")
        else:
            shape = f"{k}-{k}" if self.regular else f"{k}-in"
            report.say(f"It is a {shape}", "".join(self.kinds[: k > 1]), "network.")
        return report.say("Results of the paper that apply:", "; ".join(self.theorems) or "none")

    def __table__(self) -> Table:
        net = self.network
        stated = levels_of(net, net.input_values)
        rows: Table = []
        for name, kind in zip(net.species, self.rule_kinds):
            reads = species_in(
                net, (x for node in all_nodes(net, [name]) for x in net.rules[node].inputs)
            )
            rows.append([name, label_of(net, name), kind, ", ".join(reads), stated.get(name)])
        header = [noun(net), "label", "rule", "reads", "stated_value"]
        if self.rules:
            header.append("formula")
            for row in rows:
                row.append(self._formula_cell(row[0]))
        return [header, *rows]

    def _formula_cell(self, species: str) -> str:
        if species in self.rules:
            return self.rules[species]
        levels = range(1, len(self.network.levels[species]) + 1)
        return "; ".join(f"{level} if {self.rules[f'{species}={level}']}" for level in levels)


@as_verb
def info(
    net: object,
    *,
    rules: bool = False,
    mutant: StateLike | None = None,
    unknown: Names = (),
    encoding: bool = False,
    time_limit: float = TIME_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
) -> Summary:
    """Count a network's rules by family, and list the paper's results that apply to it.

    A rule belongs to a family by its meaning, however it is written. An input of a rule is
    essential if it changes the rule's value in some state, and only such inputs count.

    Parameters
    ----------
    net
        A network, or anything that `load` reads.
    rules
        Also give the formula of each rule.
    mutant
        Species to hold for good, as `Network.mutant` does.
    unknown
        Species whose rules to forget, as for `load`.
    encoding
        For a model with levels: answer about the nodes that encode them, and not about species.
    time_limit
        Seconds of wall-clock time.
    memory_limit
        Gigabytes for the worker process.

    Returns
    -------
    Summary
        The nodes, the inputs, the families of the rules and the theorems.

    Raises
    ------
    InputError
        If the model cannot be read.
    Undecided
        If a limit came first.

    Examples
    --------
    >>> info({"a": "a & !b | !a & b", "b": "a"}).families
    {'xor': 2}
    >>> info({"a": "not b", "b": "a and b"}, rules=True).rules
    {'a': '!b', 'b': 'a & b'}
    """
    limits = Limits(time_limit, memory_limit)
    network = load(net, mutant=mutant, unknown=unknown, encoding=encoding)
    summary: Summary = run(_info_task, (network,), limits)
    return replace(summary, network=network, rules=written_rules(network) if rules else {})


def _info_task(channel: Channel, network: Network) -> Summary:
    compiled = CompiledNetwork(target_network(network))
    native, inputs = native_rules(compiled), set(network.inputs) if graded(network) else ()
    counts, plain, edges = Counter[str](), [], 0
    for name in network.species:
        if name in network.unknown:
            edges += len(regulations_of(network, name))
            counts["unknown"] += 1
            plain.append("unknown")
            continue
        node, *higher = nodes = list(map(network.index, all_nodes(network, [name])))
        regulators = species_at(network, {x for y in nodes for x in compiled.reads[y]})
        edges += len(regulators)
        function = compiled.functions[node]
        if higher:
            family = "multi-valued"
            is_input = any(network.nodes[x] in inputs for x in nodes)
            kind = "input" if is_input else family if regulators else "constant"
        else:
            family = rule.family if (rule := native[function]) else "expression"
            copy = (
                "negation"
                if function.affine_offset
                else "input"
                if regulators == (name,)
                else "copy"
            )
            kind = ("constant", copy, family)[min(function.arity, 2)]
        counts[family] += 1
        plain.append(kind)
    families = dict(counts.most_common())
    if graded(network) or network.unknown:
        completions = count_completions(network)
        return Summary(network, edges, families, None, False, (), (), tuple(plain), completions)
    known = [name for name, _ in registry.each("families")]
    kinds = () if "expression" in counts else tuple(x for x in known if is_all(compiled, x))
    k, regular = degrees(compiled)
    theorems = theorems_about(compiled, kinds)
    return Summary(network, edges, families, k, regular, kinds, theorems, tuple(plain))
