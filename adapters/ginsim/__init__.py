"""GINsim's regulatory graphs: GINML, alone or inside a .zginml archive.

`archive` unpacks the entries. `graph` reads the rules, and `saved` what GINsim stores beside them.
`schema` lists what each may hold.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from bnctrl_plugin.model.networks.network import Network

from ..accounting.fixed_names import Leftovers
from ..xml_tree import xml_root
from .archive import packed_graph, packed_options
from .graph import read_graph
from .saved import with_saved_items


class Ginsim:
    """GINsim's .ginml and .zginml, with logical parameters or expressions, and what they saved."""

    priority = 11
    suffixes = (".ginml", ".zginml")

    def unpack(self, data: bytes) -> bytes | None:
        """The GINML inside an archive, or None if the data are something else."""
        return packed_graph(data)

    def packed_options(self, data: bytes) -> dict[str, Any]:
        """The other entries of the archive, as the options of `read`."""
        return packed_options(data)

    def sniff(self, text: str) -> bool:
        """GINML is a dialect of GXL, and has its root."""
        return xml_root(text) == "gxl"

    def read(
        self,
        text: str,
        saved_mutants: str = "",
        saved_states: str = "",
        simulations: str = "",
        other_entries: Sequence[str] = (),
    ) -> Network:
        """The options are the texts of an archive's entries, and the paths of its unknown ones."""
        leftovers = Leftovers("this GINsim model")
        leftovers.add("the archive's entries", other_entries)
        network = read_graph(text, leftovers)
        network = with_saved_items(network, saved_mutants, saved_states, simulations, leftovers)
        leftovers.announce()
        return network
