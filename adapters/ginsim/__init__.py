"""GINsim's regulatory graphs: GINML, alone or inside a .zginml archive.

`graph` reads the rules, and `archive` the entries that GINsim stores beside them.
"""

from __future__ import annotations

from bnctrl_plugin.model.networks.network import Network

from ..xml_tree import xml_root
from .archive import entry_of, with_saved_mutants, with_saved_states
from .graph import read_graph


class Ginsim:
    """GINsim's .ginml and .zginml, with logical parameters or expressions, and what they saved."""

    priority = 11
    suffixes = (".ginml", ".zginml")

    def unpack(self, data: bytes) -> bytes | None:
        """The GINML inside an archive, or None if the data are something else."""
        return entry_of(data, "regulatoryGraph.ginml", "ginml")

    def packed_options(self, data: bytes) -> dict[str, str]:
        entries = {"saved_mutants": "mutant", "saved_states": "initialState"}
        found = {key: entry_of(data, name) for key, name in entries.items()}
        return {key: entry.decode(errors="replace") for key, entry in found.items() if entry}

    def sniff(self, text: str) -> bool:
        """GINML is a dialect of GXL, and has its root."""
        return xml_root(text) == "gxl"

    def read(self, text: str, saved_mutants: str = "", saved_states: str = "") -> Network:
        network = read_graph(text)
        network = with_saved_mutants(network, saved_mutants) if saved_mutants else network
        return with_saved_states(network, saved_states) if saved_states else network
