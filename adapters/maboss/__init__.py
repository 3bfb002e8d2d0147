"""MaBoSS networks: the Boolean network of the transitions that can happen, and their rates.

`syntax` has the expressions of both files, `nodes` reads the .bnd and `configuration` the .cfg.
`rates` derives the rule of one node, and `reader` puts the network together.
"""

from __future__ import annotations

import re
from types import MappingProxyType

from bnctrl_plugin.model.networks.network import Network

from ..text.rows import top_lines

_SHORT_FORM = re.compile(r"\s*[A-Za-z_]\w*\s*:(?!=)")


class Maboss:
    """MaBoSS's .bnd: a node switches where its rate is positive. Takes cfg."""

    priority = 31
    suffixes = (".bnd",)
    companions = MappingProxyType({"cfg": ".cfg"})

    def sniff(self, text: str) -> bool:
        """One node in the long form is evidence, and so is a start that is all short forms."""
        if re.search(r"(?im)^[ \t]*node\s+\w+\s*(?://.*\s*)?\{", text):
            return True
        # BNET may be written with colons too, but not with a semicolon after every rule.
        whole_lines = [line.strip() for line in text[:2000].split("\n")[:-1]]
        lines = [line for line in whole_lines if line and not line.startswith(("#", "/"))]
        return bool(lines) and all(_SHORT_FORM.match(line) and line.endswith(";") for line in lines)

    def fits(self, text: str) -> bool:
        """MaBoSS also reads BNET, which differs only in how tightly XOR binds."""
        lines = top_lines(text)
        has_xor = bool(lines) and "," in lines[0] and re.search(r"(?i)\^|\bxor\b", text)
        return bool(has_xor) or any(map(_SHORT_FORM.match, lines))

    def read(self, text: str, cfg: object = None) -> Network:
        """`cfg` is a .cfg file, its text, values of parameters, or several of those."""
        from .reader import read_model

        return read_model(text, cfg)
