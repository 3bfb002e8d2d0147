from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ..errors import InputError, NotApplicable
from ..results import Bounds, SizeBound
from ..runtime.run import whole_number
from ..structure import size_bounds
from ..structure.layer_kinds import layer_kind
from .describe import info

FAMILIES = ("majority", "mtbi", "phi", "xor")


def bounds(
    net: object = None,
    *,
    family: str | None = None,
    n: int | None = None,
    k: int | None = None,
    steps: int | None = None,
) -> Bounds:
    """The paper's bounds on the number of control nodes, for a model or for bare parameters.

    Parameters
    ----------
    family, n, k
        In place of a model: the rules' family, the number of nodes, and the inputs of each.
    steps
        The most steps that steering may take. The paper's lower bounds need such a limit, so
        they are listed only when it is given.

    Examples
    --------
    >>> [(x.theorem, x.value) for x in bounds(family="majority", n=7, k=5, steps=2)]
    [('Theorem 3.7', 5), ('Corollary 3.8', 4), ('Theorem 3.11', 6)]
    """
    regular = True
    if net is not None:
        if (family, n, k) != (None, None, None):
            raise InputError("give a model or family, n and k, not both")
        summary = info(net)
        family = next((kind for kind in FAMILIES if kind in summary.kinds), None)
        n, k, regular = len(summary.nodes), summary.in_degree, summary.regular
        if family is None or k is None:
            raise NotApplicable(
                "the paper's bounds need a K-in network of majority, MTBI, phi or XOR rules; "
                "select proves bounds for any network"
            )
    if family not in FAMILIES or n is None or k is None:
        raise InputError(f"give a model, or n, k and a family out of {', '.join(FAMILIES)}")
    for name, value in (("n", n), ("k", k), ("steps", 1 if steps is None else steps)):
        whole_number(name, value, 1)
    size_bounds.require(n >= k, "a K-in network", "n >= K")
    found, unmet = [], []
    for bound in _candidates(family, n, k, steps, regular):
        try:
            found.append(bound())
        except NotApplicable as error:
            unmet.append(str(error))
    if not found:
        raise NotApplicable("; ".join(dict.fromkeys(unmet)))
    return Bounds(family, n, k, tuple(found), tuple(dict.fromkeys(unmet)))


def _candidates(
    family: str, n: int, k: int, steps: int | None, regular: bool
) -> list[Callable[[], SizeBound]]:
    every, some = f"every {k}-in {family} network", f"some {k}-{k} {family} network"

    def lower(theorem: str, formula: Callable[[int, int, int, str], int]) -> SizeBound:
        if steps is None:
            raise NotApplicable("the lower bounds need a limit on the number of steps")
        value, name = formula(n, k, steps, family), "Theorem 3.9" if family == "mtbi" else theorem
        return SizeBound(
            "lower", value, name, f"{every}, if at most {steps} steps are allowed", steps
        )

    def two_step() -> SizeBound:
        value = size_bounds.two_step_upper_bound(n, k, family)
        theorem = "Theorem 3.11" if k % 2 else "Theorem 3.13"
        size_bounds.require(regular, theorem, "a K-K network")
        return SizeBound("upper", value, theorem, f"every {k}-{k} {family} network, in 2 steps", 2)

    def layered() -> SizeBound:
        value, kind = size_bounds.layered_upper_bound(n, k, family), layer_kind(family, k)
        layers = n // kind.width
        conditions = f"{some}: the layered one, in {layers} steps"
        return SizeBound("best-case upper", value, kind.theorem, conditions, layers)

    def circulant() -> SizeBound:
        size_bounds.require(k >= 2, "Theorem 4.8", "n >= k >= 2")
        return SizeBound("best-case upper", k - 1, "Theorem 4.8", f"{some}: a circulant", None)

    def one_node() -> SizeBound:
        size_bounds.one_node_shift(n, k)
        return SizeBound("best-case upper", 1, "Theorem 4.39", f"{some}: a circulant", None)

    if family == "xor":
        return [circulant, one_node]
    if family == "phi":
        return [layered]
    return [
        partial(lower, "Theorem 3.7", size_bounds.counting_lower_bound),
        partial(lower, "Corollary 3.8", size_bounds.closed_form_lower_bound),
        two_step,
        layered,
    ]
