"""A condition on nodes as MathML on the levels of species.

Any valid MathML would do for the standard, but not for bioLQM, through which GINsim and other tools
read SBML. In a term above level 1 it misreads a ``not``, and an ``or`` of more than two operands.
So negations are moved into the comparisons by De Morgan's laws, and each ``or`` is halved until it
has two operands. Neither step repeats an operand, and halving adds only a logarithm to the depth.

An ``xor`` or a sum reaches this module only in a rule that is too long without it. bioLQM refuses
those, and so does not misread them.
"""

from __future__ import annotations

from collections.abc import Mapping

from bnctrl_plugin.model.networks.formulas import threshold_of
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.networks.nodes import graded

from ..terms import Term, spell

_MATHML = "http://www.w3.org/1998/Math/MathML"
_DUALS = {"and": "or", "or": "and", "true": "false", "false": "true"}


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
        is_negated = term.kind == "not"
        if is_negated:
            (term,) = term.parts
        if term.kind == "name":
            return [self._node(term.name, not is_negated, is_summand=parent == "at_least")]
        if term.kind == "at_least":
            return _sum(term, "lt" if is_negated else "geq")
        if is_negated:
            term = _opposite(term)
        if not term.parts:
            return [f"<{term.kind}/>"]
        operands = _halves(term) if term.kind == "or" else term.parts
        return [f"<apply><{term.kind}/>", *operands, "</apply>"]

    def _node(self, node: str, is_on: bool, is_summand: bool) -> str:
        """That a node is on, or off. In a sum, a Boolean species needs no comparison."""
        species, level = threshold_of(self._network, node)
        name = f"<ci>{self._ids[species]}</ci>"
        if species in graded(self._network):
            comparison = "geq" if is_on else "lt"
            return f"<apply><{comparison}/>{name}{_integer(level)}</apply>"
        if is_summand:
            return name if is_on else f"<apply><minus/>{_integer(1)}{name}</apply>"
        return f"<apply><eq/>{name}{_integer(int(is_on))}</apply>"


def _negated(term: Term) -> Term:
    """The negation of a term, which is moved further in when its turn comes to be written."""
    return term.parts[0] if term.kind == "not" else Term("not", (term,))


def _opposite(term: Term) -> Term:
    """The negation of a junction or a constant, with no ``not`` at the top."""
    if term.kind == "xor":
        return Term("xor", (_negated(term.parts[0]), *term.parts[1:]))
    return Term(_DUALS[term.kind], tuple(map(_negated, term.parts)))


def _halves(disjunction: Term) -> list[Term]:
    """Two terms whose ``or`` is this one."""
    middle = len(disjunction.parts) // 2
    halves = disjunction.parts[:middle], disjunction.parts[middle:]
    return [half[0] if len(half) == 1 else Term("or", half) for half in halves]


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
