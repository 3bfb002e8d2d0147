"""The paper's bounds on the number of control nodes, in exact integers."""

from __future__ import annotations

from math import comb

from ..errors import NotApplicable
from .layer_kinds import layer_kind


def require(condition: bool, result: str, needs: str) -> None:
    if not condition:
        raise NotApplicable(f"{result} needs {needs}")


def closed_form_lower_bound(n: int, k: int, steps: int, family: str = "majority") -> int:
    """Corollary 3.8 and Theorem 3.9: max(ceil(K/2), ceil((n+1)/steps)).

    Holds for every K-in majority (n >= K >= 3) or MTBI (n >= K >= 4) network in which any state
    must reach any other in at most `steps` = s + 1 >= 2 steps. It says nothing about more steps.

    Examples
    --------
    >>> closed_form_lower_bound(5, 3, steps=3)
    2
    """
    require(family in ("majority", "mtbi"), "the lower bound", "majority or MTBI rules")
    if family == "mtbi":
        require(n >= k >= 4 and k % 2 == 0, "Theorem 3.9", "n >= K >= 4 with K even")
    require(n >= k >= 3, "Theorem 3.7", "n >= K >= 3")
    require(steps >= 2, "the lower bound", "steps = s + 1 >= 2; a single step takes all n nodes")
    return max((k + 1) // 2, -(-(n + 1) // steps))


def counting_lower_bound(n: int, k: int, steps: int, family: str = "majority") -> int:
    """Theorems 3.7 and 3.9: the fewest nodes that can reach 2^n states from all zeros.

    A state with fewer than K/2 ones falls back to all zeros, so many signal sequences end alike.
    The conditions are those of `closed_form_lower_bound`.

    Examples
    --------
    >>> counting_lower_bound(5, 3, steps=3)
    3
    """
    size = closed_form_lower_bound(n, k, steps, family)
    while (steps - 1) * size < n:  # Beyond this the inequality always holds.
        wasted = sum(comb(size, i) for i in range(1, (k + 1) // 2))
        sequences = 1 << steps * size
        if 1 << n <= sequences - wasted * ((sequences - (1 << size)) // ((1 << size) - 1)):
            break
        size += 1
    return size


def sparse_set_bound(n: int, k: int, inside: int) -> int:
    """Proposition 3.10: the most nodes in a set where each has at most `inside` other inputs.

    Holds in a digraph with all in- and out-degrees K, for n >= K >= 1 and 0 <= `inside` < K.
    """
    require(n >= k >= 1 and 0 <= inside < k, "Proposition 3.10", "n >= K >= 1 and 0 <= L < K")
    return k * n // (2 * k - inside - 1)


def two_step_upper_bound(n: int, k: int, family: str = "majority") -> int:
    """Theorems 3.11 (odd K) and 3.13 (even K): enough nodes for any K-K network, in two steps.

    The procedure stops at a remainder that Proposition 3.10 bounds; the rest is groups.

    Examples
    --------
    >>> two_step_upper_bound(1200, 3)
    1100
    """
    half = k // 2
    if k % 2:
        require(family == "majority" and n >= k >= 3, "Theorem 3.11", "majority and n >= K >= 3")
        return n * (3 * half**2 + 6 * half + 2) // (3 * half**2 + 7 * half + 2)
    require(
        family in ("majority", "mtbi") and n >= k >= 4,
        "Theorem 3.13",
        "majority or MTBI and n >= K >= 4",
    )
    return n * (3 * half**2 + 4 * half - 1) // (3 * half**2 + 5 * half - 2)


def layered_upper_bound(n: int, k: int, family: str = "majority") -> int:
    """Theorems 3.17, 3.21, 3.26 and 3.31: enough nodes for the layered K-K network on n nodes."""
    kind = layer_kind(family, k)
    require(n > 0 and n % kind.width == 0, kind.theorem, f"n to be a multiple of {kind.width}")
    return kind.control_size(n // kind.width)


def one_node_shift(n: int, k: int) -> int:
    """Where the window of inputs starts in the network of Theorem 4.39."""
    require(n >= 4 and n.bit_count() == 1, "Theorem 4.39", "n = 2^m with m >= 2")
    require(3 <= k < n and k % 2 == 1, "Theorem 4.39", "odd k with 3 <= k <= n - 1")
    return int(k % 4 == 1)
