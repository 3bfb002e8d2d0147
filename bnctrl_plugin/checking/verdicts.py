"""How a check reports its verdict.

A check is a function that returns only if it has proved its claim. Otherwise it raises `Refuted`
or `NotChecked`. Checks read the evidence as it comes from JSON, without validating its shape
first. If a key is missing or a value has the wrong type, Python raises one of `MALFORMED`, which
counts as a refutation of the evidence. No check returns after an exception, so none can turn an
error into a confirmation.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from ..errors import AboutEncoding
from ..model.networks.network import Network

# What reading evidence of the wrong shape raises. InputError is a ValueError.
MALFORMED = (AboutEncoding, LookupError, TypeError, ValueError, AttributeError, ArithmeticError)


class Refuted(Exception):
    """The claim is false, or its evidence does not hold."""


class NotChecked(Exception):
    """The claim has no evidence of a kind that can be checked."""


class Obligation(NamedTuple):
    """A claim in words, and the check that is still to be run on it.

    A check that `is_quick` is run before the others, so that a limit does not cut it off.
    """

    text: str
    check: Callable[[], object]
    is_quick: bool = False


Obligations = Iterator[Obligation]


def expect(condition: object, otherwise: str) -> None:
    """Refute the claim, with the reason `otherwise`, unless the condition is true."""
    if not condition:
        raise Refuted(otherwise)


def expect_state(
    network: Network, state: Mapping[str, int], otherwise: str = "a state is not one of this model"
) -> None:
    """Refute the claim unless `state` gives 0 or 1 to each node, and has no other key.

    `Rule.evaluate` does not test its arguments, so without this test 2 could be a fixed value.
    """
    expect(state.keys() == network.rules.keys() and set(state.values()) <= {0, 1}, otherwise)


def uncheckable(text: str, why: str) -> Obligation:
    """A claim that is always reported as not checked, for the reason `why`."""

    def check() -> None:
        raise NotChecked(why)

    return Obligation(text, check)
