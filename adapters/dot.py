"""The influence graph for Graphviz."""

from __future__ import annotations

from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.networks.nodes import label_of, species_in
from bnctrl_plugin.model.report import escaped

_ARROWHEADS = {1: "normal", -1: "tee", 0: "diamond"}


class Dot:
    """The signed influence graph, without the rules. Written only."""

    suffixes = (".dot", ".gv")
    has_levels = has_unknown_rules = True

    def write(self, network: Network) -> str:
        from bnctrl_plugin.families.recognition import signed_edges

        lines = ["digraph {"]
        numbers = {name: number for number, name in enumerate(network.species)}
        # As in bnctrl's own pictures.
        marks = dict.fromkeys(species_in(network, network.inputs), ", style=dashed")
        marks |= dict.fromkeys(species_in(network, network.mutations), ", penwidth=3")
        for name, number in numbers.items():
            # Graphviz reads both entities and backslash escapes in a label.
            label = escaped(label_of(network, name) or name).replace("\\", "\\\\")
            lines.append(f'  n{number} [label="{label}"{marks.get(name, "")}];')
        for source, target, sign in signed_edges(network):
            ends = f"n{numbers[source]} -> n{numbers[target]}"
            lines.append(f"  {ends} [arrowhead={_ARROWHEADS[sign]}];")
        return "\n".join([*lines, "}", ""])
