"""A score: arithmetic on the levels of the read-outs."""

from __future__ import annotations

import ast
import operator
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from ..errors import InputError, notify
from ..model.networks.network import Network
from ..model.networks.nodes import known_names
from ..model.networks.states import read_species
from ..model.reading.numbers import exact

_OPERATIONS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
# A text of this many characters is refused, as deep nesting could exhaust Python's parser.
_LONGEST = 2000


class Score:
    """A formula such as ``Prosurvival - 0.5 * Antisurvival``. Raises InputError if it is none.

    Each species and number is replaced by a placeholder, as a species may have a name that Python
    would not accept. Python's parser then gives the tree, which is walked here and never run.

    Attributes
    ----------
    text
        The formula, with its spaces made even.
    species
        The species that it reads, in the order of the text.
    """

    def __init__(self, network: Network, text: str) -> None:
        self.text = " ".join(str(text).replace("−", "-").split())
        self._leaves: dict[str, str | Fraction] = {}  # What each placeholder stands for.
        plain = self._with_placeholders(network)
        species = (leaf for leaf in self._leaves.values() if isinstance(leaf, str))
        self.species = list(dict.fromkeys(species))
        try:
            if len(plain) >= _LONGEST:
                raise SyntaxError
            self._tree = ast.parse(plain, mode="eval").body
            # One evaluation meets every operation and every divisor, so no later one can fail.
            self.of(dict.fromkeys(self.species, Fraction(1)))
        except (SyntaxError, KeyError, ValueError, RecursionError, ZeroDivisionError):
            raise InputError(
                f"score: cannot read {self.text[:60]!r}; it may have species, numbers, brackets, "
                "+, - and *, and / by a number other than 0"
            ) from None

    def _with_placeholders(self, network: Network) -> str:
        """The text with a placeholder for each word. This fills `_leaves`."""
        # The model's own names are tried first and the longest first, as one may contain a minus.
        names = [name for name in known_names(network) if name in self.text]
        names.sort(key=len, reverse=True)
        whole_names = [rf"{re.escape(name)}(?![\w.])" for name in names]
        any_word = "|".join([*whole_names, r'"[^"]+"', r"[\w.]+"])

        def placeholder(found: re.Match[str]) -> str:
            word = found[0]
            key = f"x{len(self._leaves)}"
            if word not in names and re.fullmatch(r"\d*\.?\d+", word):
                self._leaves[key] = exact(word)
            else:
                name = word if word in names else word.strip('"')
                self._leaves[key] = read_species(network, [name], "score")[0]
                if word.isdigit() and self.text[found.end() :].lstrip().startswith("*"):
                    notify(f'score: {word} is read as the node "{word}"; the number is {word}.0')
            return key

        return re.sub(any_word, placeholder, self.text)

    def of(self, levels: Mapping[str, Any], number: type = Fraction) -> Any:
        """The score at these levels of its species.

        Fractions give the exact score. With `number` float, the levels may be numpy's arrays.
        """

        def value(tree: ast.expr, known: Mapping[str, Any]) -> Any:
            if isinstance(tree, ast.Name):
                leaf = self._leaves[tree.id]
                return known[leaf] if isinstance(leaf, str) else number(leaf)
            if isinstance(tree, ast.UnaryOp):
                return _OPERATIONS[type(tree.op)](value(tree.operand, known))
            if not isinstance(tree, ast.BinOp):
                raise SyntaxError
            # A level can be 0, so a divisor gets to know none: a species in it raises KeyError.
            known_on_right = {} if isinstance(tree.op, ast.Div) else known
            operation = _OPERATIONS[type(tree.op)]
            return operation(value(tree.left, known), value(tree.right, known_on_right))

        return value(self._tree, levels)
