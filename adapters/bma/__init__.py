"""The JSON of BioModelAnalyzer (BMA)."""

from __future__ import annotations

import re

from bnctrl_plugin.model.networks.network import Network


class Bma:
    """BioModelAnalyzer's JSON, with its ranges, and its formulas in exact arithmetic."""

    priority = 22

    def sniff(self, text: str) -> bool:
        return bool(re.match(r"\s*\{", text)) and all(
            re.search(rf'(?i)"{x}"\s*:', text) for x in ("Model", "Variables", "Relationships")
        )

    def read(self, text: str) -> Network:
        from .reader import read_model

        return read_model(text)
