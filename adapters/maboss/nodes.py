"""The nodes of a .bnd file, each with the tokens of its attributes.

A node is written in one of two forms, which may be mixed::

    node A { logic = B & !C; rate_up = @logic ? $fast : 0; }
    A: B & !C;

The short form gives the logic alone. It may have a comma for the colon and no semicolon, which is
how MaBoSS reads BNET. Expressions are evaluated later, once all nodes and parameters are known.
"""

from __future__ import annotations

from collections import deque

from bnctrl_plugin.errors import listing, notify

from ..limits import check_node_count
from .syntax import Token, statements, tokens_of

Attributes = dict[str, list[Token]]


def read_nodes(text: str) -> dict[str, Attributes]:
    """The nodes by name. Those that a short form only reads come last, without attributes."""
    nodes: dict[str, Attributes] = {}
    read_by_short_forms: list[str] = []
    rest = deque(tokens_of(text))
    while rest:
        if len(rest) > 2 and rest[0].text.lower() == "node" and rest[2].text == "{":
            rest.popleft()
            name = rest.popleft()
            attributes = _long_form(name, rest)
        elif len(rest) > 2 and rest[1].text in (":", ","):
            name = rest.popleft()
            logic = _short_form(name, rest)
            if name.text == "targets" and logic[0].text == "factors":  # The header of BNET.
                continue
            attributes = {"logic": logic}
            read_by_short_forms += _node_names(logic)
        else:
            raise rest[0].error("expected a node, as in: node A { logic = B; }")
        if name.text in nodes:
            raise name.error(f"the node {name.text[:40]} is already defined")
        nodes[name.text] = attributes
        check_node_count(len(nodes))
    inputs = [name for name in dict.fromkeys(read_by_short_forms) if name not in nodes]
    if inputs:
        notify(f"{listing(inputs, 5)}: no rule, so read as an input, though MaBoSS needs one")
    return nodes | {name: {} for name in inputs}


def _node_names(expression: list[Token]) -> list[str]:
    """The names in an expression, apart from those of functions."""
    texts = [token.text for token in expression]
    pairs = zip(texts, [*texts[1:], ""])
    return [text for text, following in pairs if text.isidentifier() and following != "("]


def _long_form(node: Token, rest: deque[Token]) -> Attributes:
    """Take the braces after a node's name from `rest`, and return the attributes in them."""
    rest.popleft()
    body = []
    while rest and rest[0].text != "}":
        body.append(rest.popleft())
    if not rest:
        raise node.error(f"the {{ of {node.text[:40]} is never closed")
    rest.popleft()
    attributes: Attributes = {}
    for name, *others in statements(body):
        if len(others) < 2 or others[0].text != "=":
            raise name.error(f"expected {name.text[:40]} = and an expression")
        if name.text in attributes:
            notify(f"{node.text} has two values for {name.text}; as in MaBoSS, the last one counts")
        attributes[name.text] = others[1:]
    return attributes


def _short_form(node: Token, rest: deque[Token]) -> list[Token]:
    """Take the colon after a node's name from `rest`, and its logic, which is returned.

    Without a semicolon, the logic ends where a name follows a whole expression.
    """
    rest.popleft()
    logic: list[Token] = []
    while rest and rest[0].text != ";":
        if logic and _ends_operand(logic[-1]) and rest[0].text.isidentifier():
            break
        logic.append(rest.popleft())
    while rest and rest[0].text == ";":
        rest.popleft()
    if not logic:
        raise node.error(f"the rule of {node.text[:40]} is empty")
    return logic


def _ends_operand(token: Token) -> bool:
    """Whether this is a name, a number or a closing bracket."""
    last = token.text[-1]
    return last.isalnum() or last in "_)."
