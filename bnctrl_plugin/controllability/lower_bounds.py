"""Lower bounds on the number of control nodes that follow from counting, with no search.

From one start, c control nodes allow 2^(ct) sequences of signals of length t. To reach all 2^n
states within a limit on the steps, there must be enough sequences. In a majority or MTBI network of
K inputs for each node, a state with fewer than K/2 ones falls back to all zeros. Many sequences
from all zeros therefore end alike, which sharpens the count. And with fewer than K/2 control nodes
no other node ever turns on, however many steps are allowed.

The numbers of the theorems are those of Fok, Sun, Akutsu and Ching, "On the Number of Control Nodes
of Threshold and XOR Boolean Networks", arXiv:2509.16077. Its s + 1 is `steps` here.
"""

from __future__ import annotations

from contextlib import suppress
from math import comb

from ..engines.compiled import CompiledNetwork
from ..engines.findings import Bound
from ..errors import NotApplicable, require
from ..families.networks import degrees, is_all, k_in_network
from ..model.kinds import Theorem
from ..model.questions.constraints import Constraints


def closed_form_lower_bound(n: int, k: int, steps: int, family: str = "majority") -> int:
    """Corollary 3.8 and Theorem 3.9: at least max(ceil(k / 2), ceil((n + 1) / steps)) nodes.

    The bound holds for every network of `n` nodes, each with a rule of the family on `k` inputs, in
    which any state must reach any other in at most `steps` steps. It says nothing about more steps.

    Parameters
    ----------
    n
        The number of nodes, at least `k`.
    k
        The number of inputs of each rule: at least 3 for majority, and even and at least 4 for
        MTBI.
    steps
        The most steps that any state may take to any other, at least 2. It is the paper's s + 1.
    family
        The rules: "majority", or "mtbi" for majority with a tie-breaking input.

    Returns
    -------
    int
        A number of control nodes below which no set controls such a network in time.

    Raises
    ------
    NotApplicable
        If the parameters do not meet the conditions above.

    References
    ----------
    Fok, Sun, Akutsu and Ching, "On the Number of Control Nodes of Threshold and XOR Boolean
    Networks", arXiv:2509.16077.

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
    return max(_divide_up(k, 2), _divide_up(n + 1, steps))


def counting_lower_bound(n: int, k: int, steps: int, family: str = "majority") -> int:
    """Theorems 3.7 and 3.9: the fewest control nodes that could reach 2^n states from all zeros.

    With h = ceil(k / 2) and s = steps - 1, it is the least c, from the closed form up, with::

        2^n <= 2^((s + 1) c) - (C(c, 1) + ... + C(c, h - 1)) (2^c + 2^(2c) + ... + 2^(sc))

    C is the binomial coefficient. The first term counts the sequences of signals. The second counts
    those that are wasted, because a state with fewer than h ones falls back to all zeros.

    Parameters
    ----------
    n
        The number of nodes, at least `k`.
    k
        The number of inputs of each rule: at least 3 for majority, and even and at least 4 for
        MTBI.
    steps
        The most steps that any state may take to any other, at least 2.
    family
        The rules: "majority", or "mtbi" for majority with a tie-breaking input.

    Returns
    -------
    int
        A number of control nodes below which no set controls such a network in time. It is at least
        `closed_form_lower_bound`.

    Raises
    ------
    NotApplicable
        If the parameters do not meet the conditions above.

    References
    ----------
    Fok, Sun, Akutsu and Ching, "On the Number of Control Nodes of Threshold and XOR Boolean
    Networks", arXiv:2509.16077.

    Examples
    --------
    >>> counting_lower_bound(5, 3, steps=3)
    3
    """
    count = closed_form_lower_bound(n, k, steps, family)
    while (steps - 1) * count < n:  # From sc >= n on, the inequality always holds.
        signals = 1 << count
        sequences = 1 << (steps * count)
        fading_signals = sum(comb(count, ones) for ones in range(1, _divide_up(k, 2)))
        shorter_sequences = (sequences - signals) // (signals - 1)  # The geometric sum.
        if 1 << n <= sequences - fading_signals * shorter_sequences:
            break
        count += 1
    return count


def horizon_bound(compiled: CompiledNetwork, wanted: Constraints, steps: int) -> Bound:
    """A lower bound on the cost of control within `steps` steps, for any rules.

    It is Theorem 3.7 or 3.9 where one applies, and otherwise the plain count of sequences.
    """
    size = compiled.size
    theorem = Theorem.COUNTING
    # With c >= 1 control nodes, at most 1 + 2^c + ... + 2^(c steps) < 2^(c steps + 1) states are
    # reached. So c steps + 1 is at least the number of nodes.
    needed = max(1, _divide_up(size - 1, steps))
    if steps + 1 >= 1 << size:  # One run without any signals may visit every state in time.
        needed = 0
    with suppress(NotApplicable):
        family, inputs = k_in_network(compiled, "majority", "mtbi")
        by_theorem = counting_lower_bound(size, len(inputs[0]), steps, family)
        needed = max(needed, by_theorem)
        theorem = Theorem.MTBI if family == "mtbi" else Theorem.MAJORITY_COUNTING
    return Bound(_least_cost(compiled, wanted, needed), theorem)


def threshold_bound(compiled: CompiledNetwork, wanted: Constraints) -> Bound:
    """What Corollary 3.8 and Theorem 3.9 give with any number of steps: ceil(K / 2) nodes.

    The bound is 0 for a network to which neither applies.
    """
    size = compiled.size
    k, _ = degrees(compiled)
    theorems = {
        "majority": Theorem.MAJORITY_CLOSED_FORM,
        "mtbi": Theorem.MTBI,
    }
    for family, theorem in theorems.items():
        with suppress(NotApplicable):
            if k and is_all(compiled, family):
                # With n + 1 steps, the term that depends on the steps is 1, and the other decides.
                needed = closed_form_lower_bound(size, k, size + 1, family)
                return Bound(_least_cost(compiled, wanted, needed), theorem)
    return Bound(0)


def _least_cost(compiled: CompiledNetwork, wanted: Constraints, count: int) -> int:
    """The cost of the `count` cheapest nodes that may be controlled."""
    costs = sorted(wanted.costs[node] for node in compiled.others(wanted.excluded))
    return sum(costs[:count])


def _divide_up(dividend: int, divisor: int) -> int:
    return (dividend + divisor - 1) // divisor
