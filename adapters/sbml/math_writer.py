"""A condition on nodes as MathML on the levels of species."""

from __future__ import annotations

from collections.abc import Mapping

from bnctrl_plugin.model.networks.formulas import threshold_of
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.networks.nodes import graded

from ..terms import Term, spell

_MATHML = "http://www.w3.org/1998/Math/MathML"


class MathWriter:
    """Writes the conditions of one network, whose species have these ids."""

    def __init__(self, network: Network, ids: Mapping[str, str]) -> None:
        self._network = network
        self._ids = ids

    def element(self, term: Term) -> str:
        """The <math> that holds where the term does."""
        return f'<math xmlns="{_MATHML}">{"".join(spell(term, self._pieces))}</math>'

    def _pieces(self, term: Term, parent: str) -> list[str | Term]:
        """The text of a term's own operator, around its operands."""
        if term.kind == "name":
            return [self._node(term.name, is_summand=parent == "at_least")]
        if term.kind == "not" and parent == "at_least" and term.parts[0].name in self._ids:
            return [f"<apply><minus/>{_integer(1)}<ci>{self._ids[term.parts[0].name]}</ci></apply>"]
        if term.kind == "at_least":
            return _sum(term, "geq")
        if not term.parts:
            return [f"<{term.kind}/>"]
        return [f"<apply><{term.kind}/>", *term.parts, "</apply>"]

    def _node(self, node: str, is_summand: bool) -> str:
        """That a node is on. In a sum, the level of a Boolean species says so by itself."""
        species, level = threshold_of(self._network, node)
        name = f"<ci>{self._ids[species]}</ci>"
        if species in graded(self._network):
            return f"<apply><geq/>{name}{_integer(level)}</apply>"
        return name if is_summand else f"<apply><eq/>{name}{_integer(1)}</apply>"


def _sum(threshold: Term, comparison: str) -> list[str | Term]:
    """The weighted sum of a threshold's parts, compared with its bound."""
    pieces: list[str | Term] = [f"<apply><{comparison}/><apply><plus/>"]
    for part, weight in zip(threshold.parts, threshold.weights):
        if weight == 1:
            pieces.append(part)
        else:
            pieces += [f"<apply><times/>{_integer(weight)}", part, "</apply>"]
    return [*pieces, f"</apply>{_integer(threshold.bound)}</apply>"]


def _integer(value: int) -> str:
    return f'<cn type="integer">{value}</cn>'
