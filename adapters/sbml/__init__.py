"""SBML-qual, read and written with the standard library's XML parser.

The format is the package for qualitative models of SBML Level 3 (Chaouiya et al. 2013,
doi:10.1186/1752-0509-7-135). Read `reader`, `transitions` and `mathml` in that order; `schema`
lists what a file may hold. They are imported on use, since every adapter is loaded to recognise
any file.
"""

from __future__ import annotations

from bnctrl_plugin.model.networks.network import Network

from ..xml_tree import xml_root


class Sbml:
    """SBML-qual, with the levels of its species."""

    priority = 10
    suffixes = (".sbml", ".xml")
    has_levels = True

    def sniff(self, text: str) -> bool:
        """Any SBML is taken, so that one without qualitative species is told what it lacks."""
        return xml_root(text) == "sbml"

    def read(self, text: str) -> Network:
        """Species are named by their ids, and labelled by their names."""
        from .reader import read_model

        return read_model(text)

    def write(self, network: Network) -> str:
        """SBML Level 3 Version 1, with the qual package alone."""
        from .writer import write_model

        return write_model(network)
