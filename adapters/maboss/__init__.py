"""MaBoSS networks: the Boolean network of the transitions that can happen, and their rates."""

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
        if re.search(r"(?im)^[ \t]*node\s+\w+\s*(?://.*\s*)?\{", text):
            return True
        # BNET may be written with colons too, but not with a semicolon after every rule.
        lines = [x for x in text[:2000].split("\n")[:-1] if x.strip() and x.lstrip()[0] not in "#/"]
        return bool(lines) and all(_SHORT_FORM.match(x) and x.rstrip()[-1] == ";" for x in lines)

    def fits(self, text: str) -> bool:
        """MaBoSS also reads BNET, which differs only in how tightly XOR binds."""
        lines = top_lines(text)
        has_xor = bool(lines) and "," in lines[0] and re.search(r"(?i)\^|\bxor\b", text)
        return bool(has_xor) or any(map(_SHORT_FORM.match, lines))

    def read(self, text: str, cfg: object = None) -> Network:
        from .reader import read_model

        return read_model(text, cfg)
