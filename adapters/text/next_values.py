"""The left sides of equations, which may mark the next value of a node: a', a+ or fK."""

from __future__ import annotations

import re
from collections.abc import Collection

from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.rules.rule import Rule

_PRIMES = ("'", "’", "′")
FUNCTION_NAME = re.compile(r"[fF](?:_?(?P<number>\d+)|_(?P<node>\w+))")
_NUMBERED = re.compile(r"(\D+?_?)(\d+)")


def by_node(rules: dict[str, Rule]) -> dict[str, Rule]:
    """The rules of equations, each under its node's name."""
    read = dict.fromkeys(name for rule in rules.values() for name in rule.inputs)
    nodes = nodes_meant(rules, read)
    return {nodes.get(name, name): rule for name, rule in rules.items()}


def nodes_meant(defined: Collection[str], read: Collection[str]) -> dict[str, str]:
    """The node of each left side that is not just its name. `read` has all that the rules read."""
    return _nodes_of_functions(defined, read) or _without_marks(defined, read)


def _nodes_of_functions(defined: Collection[str], read: Collection[str]) -> dict[str, str]:
    """The node of each name, where f1 is the rule of x1, or f_a that of a.

    That is so if every left side has this form, no rule reads one, and some rule reads its node.
    """
    functions = [found for found in map(FUNCTION_NAME.fullmatch, defined) if found]
    if len(functions) < len(defined) or any(name in read for name in defined):
        return {}
    numbers = {found["number"] for found in functions}
    # The variables may have another letter. Beside x, one such as u1 is an input.
    numbered = filter(None, map(_NUMBERED.fullmatch, read))
    letters = list(dict.fromkeys(found[1] for found in numbered if found[2] in numbers))
    letters = [letter for letter in letters if letter.rstrip("_") in ("x", "X")] or letters
    if len(letters) > 1:
        raise InputError(
            f"f1 could be the rule of {letters[0]}1 or of {letters[1]}1, and so on; put the names "
            "of the nodes on the left"
        )
    letter = letters[0] if letters else "x"
    nodes = {found[0]: found["node"] or letter + found["number"] for found in functions}
    if not any(node in read for node in nodes.values()):
        return {}
    if len(set(nodes.values())) < len(nodes):
        raise InputError(f"two of {listing(nodes, 5)} are the rule of the same node")
    first, node = next(iter(nodes.items()))
    notify(
        f"{first} is read as the rule of {node}, and so on; if it is a node of its own, give "
        f"{node} a rule too"
    )
    return nodes


def _without_marks(defined: Collection[str], read: Collection[str]) -> dict[str, str]:
    """The node of each marked name, where ``a' = b`` or ``a+ = b`` gives the next value.

    A mark can also be part of a name, as in ``Na+``. It is so if a rule reads the marked name, or
    the bare one has a rule too. Otherwise a prime means "next", and a plus does if the bare name
    is read. Where some left sides have no mark, a prime too needs its bare name to be read.
    """
    bare_names = {}
    for name in defined:
        bare = name[:-1]
        is_marked = name.endswith(_PRIMES) or (name.endswith("+") and bare in read)
        if is_marked and name not in read and bare not in defined:
            bare_names[name] = bare

    if len(bare_names) < len(defined):
        bare_names = {name: bare for name, bare in bare_names.items() if bare in read}
        if bare_names and any(name.endswith(_PRIMES) and name in read for name in defined):
            raise InputError(
                "a rule reads a primed name, but bnctrl's rules read only the current state"
            )
        if bare_names:
            marked = listing(bare_names, 5)
            notify(f"{marked}: read as the next value of the name without its last sign")
    return bare_names
