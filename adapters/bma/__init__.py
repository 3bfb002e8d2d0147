"""The JSON of BioModelAnalyzer (BMA).

`document` reads the variables, `formula` their target functions, and `reader` makes rules of those.
"""

from __future__ import annotations

import re

from bnctrl_plugin.model.networks.network import Network


class Bma:
    """BioModelAnalyzer's JSON, with its ranges, and its formulas in exact arithmetic."""

    priority = 22

    def sniff(self, text: str) -> bool:
        """A JSON object that has the three keys of every BMA model."""
        if not re.match(r"\s*\{", text):
            return False
        keys = ("Model", "Variables", "Relationships")
        return all(re.search(rf'(?i)"{key}"\s*:', text) for key in keys)

    def read(self, text: str) -> Network:
        """Each variable is a species with the levels up to the end of its range."""
        from .reader import read_model

        return read_model(text)
