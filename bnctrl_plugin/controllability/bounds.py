"""`bounds`: what do the paper's theorems say about the number of control nodes?"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from ..errors import InputError, NotApplicable, require
from ..model.answers.result import Result
from ..model.kinds import Verb
from ..model.networks.formats import load
from ..model.networks.network import require_known
from ..model.networks.states import Names, StateLike
from ..model.questions.arguments import as_verb
from ..model.reading.given import is_left_out
from ..model.reading.numbers import optional_number, whole_number
from ..model.report import Report, Table
from .info import info
from .theorems import FAMILIES, SizeBound, size_bounds


@dataclass(frozen=True)
class Bounds(Result):
    """The bounds that apply to n nodes of k inputs each, and the conditions that others miss.

    Attributes
    ----------
    family
        The family of the rules.
    n
        The number of nodes.
    k
        The number of inputs of each.
    found
        Each bound, with its kind, its value, its theorem and the networks for which it holds.
    unmet
        Why each other bound of the paper does not apply.
    """

    family: str
    n: int
    k: int
    found: tuple[SizeBound, ...]
    unmet: tuple[str, ...]

    def __iter__(self) -> Iterator[SizeBound]:
        return iter(self.found)

    def to_json(self) -> dict[str, Any]:
        return {
            "family": self.family,
            "n": self.n,
            "k": self.k,
            "bounds": [bound._asdict() for bound in self.found],
            "unmet": list(self.unmet),
            "verb": Verb.BOUNDS.value,
        }

    def __report__(self) -> Report:
        report = Report(
            f"Control nodes for {self.n} nodes with {self.k}-input {self.family} rules."
        )
        report.table(("bound", "nodes", "from", "holds for"), [bound[:4] for bound in self])
        return report.say("Left out:", "; ".join(self.unmet)) if self.unmet else report

    def __table__(self) -> Table:
        return [list(SizeBound._fields), *map(list, self.found)]


@as_verb
def bounds(
    net: object = None,
    *,
    family: Literal["majority", "mtbi", "phi", "xor"] | None = None,
    n: int | None = None,
    k: int | None = None,
    steps: int | None = None,
    mutant: StateLike | None = None,
    unknown: Names = (),
    encoding: bool = False,
) -> Bounds:
    """The paper's bounds on the number of control nodes, for a model or for bare parameters.

    A lower bound holds for every network of the kind. An upper bound holds for every one, or if it
    is a best-case bound, for one that the paper constructs.

    Parameters
    ----------
    net
        A network, or anything that `load` reads. Without it, give `family`, `n` and `k`.
    family
        The family of the rules: in place of a model, or for a graph or a matrix, as in `load`.
    n
        In place of a model: the number of nodes.
    k
        In place of a model: the number of inputs of each node.
    steps
        The most steps that steering may take. The paper's lower bounds need such a limit, so they
        are listed only when it is given.
    mutant
        Species to hold for good, as `Network.mutant` does.
    unknown
        Species whose rules to forget, as for `load`. This verb needs all rules, and so refuses any.
    encoding
        For a model with levels: answer about the nodes that encode them, and not about species.

    Returns
    -------
    Bounds
        Each bound that applies, with its theorem, and the conditions that the others miss.

    Raises
    ------
    NotApplicable
        If no bound of the paper is about such a network.
    InputError
        If both a model and parameters are given, or neither.

    References
    ----------
    Fok, Sun, Akutsu and Ching (2025), "On the Number of Control Nodes of Threshold and XOR Boolean
    Networks", arXiv:2509.16077.

    Examples
    --------
    >>> [(x.theorem, x.value) for x in bounds(family="majority", n=7, k=5, steps=2)]
    [('Theorem 3.7', 5), ('Corollary 3.8', 4), ('Theorem 3.11', 6)]
    """
    regular = True
    rules: str | None = family
    if net is None and not (mutant is None and is_left_out(unknown)):
        raise InputError("a mutant or unknown rules need a model")
    if net is not None:
        if (n, k) != (None, None):
            raise InputError("give a model or family, n and k, not both")
        summary = info(load(net, family=family), mutant=mutant, unknown=unknown, encoding=encoding)
        require_known(summary.network, "`bounds`")
        rules = next((kind for kind in FAMILIES if kind in summary.kinds), None)
        n = len(summary.nodes)
        k = summary.in_degree
        regular = summary.regular
        if k == 1 and "Theorem 3.26" in summary.theorems:  # An MTBI of two inputs is a copy.
            rules = "mtbi"
            k = 2
        if rules is None or k is None:
            raise NotApplicable(
                "the paper's bounds need a K-in network of majority, MTBI, phi or XOR rules; "
                "select proves bounds for any network"
            )
    if rules not in FAMILIES or n is None or k is None:
        raise InputError(f"give a model, or n, k and a family out of {', '.join(FAMILIES)}")
    n = whole_number("n", n, 1)
    k = whole_number("k", k, 1)
    steps = optional_number("steps", steps, 1)
    require(n >= k, "a K-in network", "n >= K")
    found, unmet = size_bounds(rules, n, k, steps, regular)
    if not found:
        raise NotApplicable("; ".join(unmet))
    return Bounds(rules, n, k, tuple(found), tuple(unmet))
