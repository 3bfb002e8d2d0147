"""SBML-qual, read and written with the standard library's XML parser."""

from __future__ import annotations

from bnctrl_plugin.model.networks.network import Network

from ..xml_tree import xml_root


class Sbml:
    """SBML-qual, with the levels of its species."""

    priority = 10
    suffixes = (".sbml", ".xml")
    has_levels = True

    def sniff(self, text: str) -> bool:
        return xml_root(text) == "sbml"

    def read(self, text: str) -> Network:
        from .reader import read_model

        return read_model(text)

    def write(self, network: Network) -> str:
        from .writer import write_model

        return write_model(network)
