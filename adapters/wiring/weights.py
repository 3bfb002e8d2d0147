"""Weights and thresholds from Python and numpy, each as the number that its user would write."""

from __future__ import annotations

from math import isfinite
from typing import Any

from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.reading.given import is_bool
from bnctrl_plugin.model.reading.numbers import exact

from ..weighted_sums import Weight


def as_weight(value: Any, what: str) -> Weight:
    """One number, where True is 1. `what` names it in the error."""
    if type(value) is int or (type(value) is float and isfinite(value)):
        return value
    if is_bool(value):
        return int(value)
    try:
        return exact(value)
    except InputError:
        raise InputError(f"{what} must be a finite number, not {str(value)[:40]!r}") from None


def weights_in(array: Any, what: str) -> list[Weight]:
    """The numbers of an array, row by row. `what` names them all in the error."""
    import numpy as np

    values = np.asarray(array).ravel()
    if np.ma.is_masked(array):
        raise InputError(f"some of the {what} are masked; fill them in")
    if values.dtype.kind == "b":
        values = values.astype(int)
    if values.dtype.kind == "f" and values.dtype != float:
        # By way of its text, the float32 0.1 stays 0.1 and does not become 0.10000000149.
        distinct, places = np.unique(values, return_inverse=True)
        values = distinct.astype(str).astype(float)[places]
    if values.dtype.kind in "iu" or (values.dtype.kind == "f" and np.isfinite(values).all()):
        numbers: list[Weight] = values.tolist()
        return numbers
    return [as_weight(value, f"each of the {what}") for value in values.tolist()]
