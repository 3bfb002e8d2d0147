"""Names that every other tool accepts, and the comments from which the real ones come back."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Iterable, Mapping

from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.network import Network, renamed

_PLAIN = re.compile("[A-Za-z_][A-Za-z0-9_]*")
KEYWORDS = {
    *("and", "or", "not", "xor", "true", "false", "none", "random", "targets"),
    *("all", "any", "maj", "sumgt", "sumlt", "sumis", "timeis", "timegt", "timelt"),  # BoolNet's.
}
_TAG = "__utf8_"
_COMMENT = re.compile(r'^# bnctrl: (\w+) stands for ("[ -~]*")[ \t]*$', re.MULTILINE)


def is_plain(name: str) -> bool:
    return _PLAIN.fullmatch(name) is not None and name.lower() not in KEYWORDS


def plain_names(network: Network, tagged: bool = False) -> dict[str, str]:
    """A name of ASCII letters, digits and underscores for each species. A notice lists the changes.

    Where there is no room for comments, `tagged` spells the real name at the end of the new one.
    """
    taken, names = {*network.nodes, *network.species}, {}
    for name in network.species:
        plain = name
        if not is_plain(name):
            stem = re.sub("[^A-Za-z0-9_]", _transliterated, name)
            stem = stem if stem[0].isalpha() and stem.lower() not in KEYWORDS else f"n_{stem}"
            plain = unused(f"{stem}{_TAG}{name.encode().hex()}" if tagged else stem, taken)
        names[name] = plain
    if changes := [f"{name} as {plain}" for name, plain in names.items() if name != plain]:
        notify(f"this format cannot hold some names, so it has {listing(changes)}")
    return names


def unused(stem: str, taken: set[str]) -> str:
    """A name that was not in `taken`, and now is."""
    name, number = stem, len(taken)
    while name in taken:
        name, number = f"{stem}_{number}", number + 1
    taken.add(name)
    return name


def name_comments(names: Mapping[str, str]) -> list[str]:
    changed = {name: plain for name, plain in names.items() if name != plain}
    return [f"# bnctrl: {plain} stands for {json.dumps(name)}" for name, plain in changed.items()]


def names_in_comments(text: str) -> dict[str, str]:
    return dict(_COMMENT.findall(text))


def names_in_tags(names: Iterable[str]) -> dict[str, str]:
    tags = {name: re.search(f"{_TAG}((?:[0-9a-f]{{2}})+)$", name) for name in names}
    real = {x: bytes.fromhex(tag[1]).decode(errors="replace") for x, tag in tags.items() if tag}
    return {plain: json.dumps(name) for plain, name in real.items()}


def restored(network: Network, quoted_names: Mapping[str, str]) -> Network:
    """The network under its real names, which are given as JSON strings."""
    if not quoted_names:
        return network
    names = {name: name for name in (*network.nodes, *network.levels)}
    for plain in names.keys() & quoted_names:
        try:
            names[plain] = str(json.loads(quoted_names[plain]))
        except (ValueError, RecursionError):
            raise InputError(f"the real name of {plain} is not a quoted string") from None
    for species, nodes in network.levels.items():
        if names[species] != species:
            names.update({node: names[species] + node.removeprefix(species) for node in nodes})
    if len(set(names.values())) < len(names):
        raise InputError("the notes on real names give two nodes the same name")
    return renamed(network, names)


def _transliterated(match: re.Match[str]) -> str:
    """κ becomes kappa and é becomes e; any other sign becomes an underscore."""
    letter = re.search(r"(SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(match.group(), ""))
    if not letter:
        return "_"
    return letter[2].lower() if letter[1] == "SMALL" else letter[2].title()
