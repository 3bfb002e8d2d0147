"""The fewest control nodes of a Boolean network, and the signals that steer it.

Updates are synchronous: x(t+1) = F(x(t)) xor u(t), with u free on the control nodes.

>>> import bnctrl_plugin as bnctrl
>>> net = bnctrl.load({"a": "b & !c", "b": "a", "c": "c"})
>>> bnctrl.select(net).nodes in [("a", "c"), ("b", "c")]
True
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import paper
    from .errors import (
        BnctrlError,
        Impossible,
        InputError,
        NotApplicable,
        Notice,
        PlanFails,
        Undecided,
    )
    from .families.threshold import Majority, Mtbi, Phi, Threshold
    from .families.xor import Affine, Xor
    from .formats import convert, load, save
    from .logic import Logic
    from .network import Network
    from .plan import Plan
    from .plots import plot
    from .registry import register
    from .results import Attractor, Attractors, Bounds, Linking, Selection, Summary, Verdict
    from .rule import Rule
    from .screening import batch
    from .verbs.attractors import attractors
    from .verbs.bounds import bounds
    from .verbs.check import check
    from .verbs.describe import info, recognise
    from .verbs.link import link
    from .verbs.reprogram import reprogram
    from .verbs.select import select
    from .verbs.steer import steer
    from .verbs.verify import verify

__all__ = [
    "Affine",
    "Attractor",
    "Attractors",
    "BnctrlError",
    "Bounds",
    "Impossible",
    "InputError",
    "Linking",
    "Logic",
    "Majority",
    "Mtbi",
    "Network",
    "NotApplicable",
    "Notice",
    "Phi",
    "Plan",
    "PlanFails",
    "Rule",
    "Selection",
    "Summary",
    "Threshold",
    "Undecided",
    "Verdict",
    "Xor",
    "attractors",
    "batch",
    "bounds",
    "check",
    "convert",
    "info",
    "link",
    "load",
    "paper",
    "plot",
    "recognise",
    "register",
    "reprogram",
    "save",
    "select",
    "steer",
    "verify",
]

# Names load when first used. So a worker process starts sooner, and alongside its parent.
_MODULES = {
    ".errors": "BnctrlError Impossible InputError NotApplicable Notice PlanFails Undecided",
    ".families.threshold": "Majority Mtbi Phi Threshold",
    ".families.xor": "Affine Xor",
    ".formats": "convert load save",
    ".logic": "Logic",
    ".network": "Network",
    ".plan": "Plan",
    ".plots": "plot",
    ".registry": "register",
    ".results": "Attractor Attractors Bounds Linking Selection Summary Verdict",
    ".rule": "Rule",
    ".screening": "batch",
    ".verbs.attractors": "attractors",
    ".verbs.bounds": "bounds",
    ".verbs.check": "check",
    ".verbs.describe": "info recognise",
    ".verbs.link": "link",
    ".verbs.reprogram": "reprogram",
    ".verbs.select": "select",
    ".verbs.steer": "steer",
    ".verbs.verify": "verify",
}


def __getattr__(name: str) -> Any:
    if name == "paper":
        return import_module(".paper", __name__)
    if name == "__version__":
        return import_module("importlib.metadata").version("bnctrl")
    for module, names in _MODULES.items():
        if name in names.split():
            return globals().setdefault(name, getattr(import_module(module, __name__), name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
