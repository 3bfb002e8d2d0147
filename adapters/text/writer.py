"""Writes rules in the spelling of a text format."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from bnctrl_plugin.errors import listing, notify
from bnctrl_plugin.model.networks.network import Network

from ..terms import Term, spell, term_of

SYMBOLS = {"not": "!", "and": " & ", "or": " | ", "xor": " ^ ", "true": "1", "false": "0"}


@dataclass(frozen=True)
class RuleDialect:
    """`usual` and `if_long` name the operators beyond and, or and not that may be written."""

    words: Mapping[str, str]
    usual: Collection[str] = ()
    if_long: Collection[str] = ()
    compact_is_read: bool = False  # Whether the tool that it is meant for reads `if_long` too.

    def rules(self, network: Network, names: Mapping[str, str]) -> dict[str, str]:
        """The text of each rule, under the node's name in `names`."""
        texts, compact = {}, []
        for node, rule in network.rules.items():
            term, is_compact = term_of(node, rule, self.usual, self.if_long)
            texts[names[node]] = self.text(term, names)
            compact += [node] if is_compact else []
        if compact and not self.compact_is_read:
            notify(
                f"the rules of {listing(compact, 5)} are too long for & | ! alone, and use "
                "sumgt or ^; PyBoolNet and minibn read neither, and BoolNet only sumgt"
            )
        return texts

    def text(self, term: Term, names: Mapping[str, str]) -> str:
        def pieces(term: Term, parent: str) -> list[str | Term]:
            if term.kind == "name":
                return [names[term.name]]
            if term.kind == "at_least":
                # BoolNet drops a repeated argument, so each copy gets its own true condition.
                operands: list[str | Term] = []
                for x, weight in zip(term.parts, term.weights):
                    operands += [x, ", "]
                    for copy in range(2, weight + 1):
                        operands += ["(", x, ") & sumlt(", x, f", {copy}), "]
                return ["sumgt(", *operands, f"{term.bound - 1})"]
            if len(term.parts) < 2:
                return [self.words[term.kind], *term.parts]
            joined = [y for x in term.parts for y in (self.words[term.kind], x)][1:]
            return joined if parent in ("", "at_least", term.kind) else ["(", *joined, ")"]

        return "".join(spell(term, pieces))
