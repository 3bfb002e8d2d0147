"""Loading a model, and hearing all that is said about it."""

import warnings
from pathlib import Path

import bnctrl_plugin as bnctrl

INPUTS = Path(__file__).parent / "inputs"


def load_with_notices(source, **options):
    """The network, and its notices as one text."""
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        network = bnctrl.load(source, **options)
    return network, "\n".join(str(notice.message) for notice in notices)
