"""A family as a user names it, with values for its parameters: ``veto:activators=1``."""

from __future__ import annotations

import inspect
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from .. import registry
from ..advice import option
from ..errors import InputError, listing
from ..model.reading.numbers import NUMBER, exact, int_if_whole
from ..model.rules.rule import Rule


class NamedFamily:
    """Makes rules of one family. Raises InputError for an unknown family or parameter.

    Attributes
    ----------
    name
        The name under which the family is registered.
    parameters
        The values that were given, after the name or as `arguments`.
    """

    def __init__(self, text: str, arguments: Mapping[str, Any]) -> None:
        is_whole_name = text in registry.names("families")
        name, _, pairs = (text, "", "") if is_whole_name else str(text).partition(":")
        self.name = registry.spelled("families", name.strip())
        self.parameters = _read_pairs(pairs)
        if twice := self.parameters.keys() & arguments.keys():
            raise InputError(f"the parameter {min(twice)} is given twice")
        self.parameters |= arguments

        self._create = getattr(registry.get("families", self.name), "create", None)
        if self._create is None:
            raise InputError(f"the family {self.name} recognises rules, but cannot create them")
        _, *declared = inspect.signature(self._create).parameters.values()
        self._declared = {
            own.name: own
            for own in declared
            if own.kind not in (own.VAR_KEYWORD, own.VAR_POSITIONAL)
        }
        takes_any = any(own.kind is own.VAR_KEYWORD for own in declared)
        if not takes_any and (unknown := sorted(self.parameters.keys() - self._declared.keys())):
            known = listing(self._declared) or "no parameter"
            raise InputError(
                f"the family {self.name} does not take {listing(unknown)}; it takes {known}"
            )

    def takes(self, parameter: str) -> bool:
        """Whether the family has a parameter of this name."""
        return parameter in self._declared

    def require(self, supplied: Collection[str]) -> None:
        """Raise InputError if a parameter without a default is neither given nor `supplied`."""
        for name, declared in self._declared.items():
            if declared.default is declared.empty and name not in {*self.parameters, *supplied}:
                example = option("family", f"{self.name}:{name}=1")
                raise InputError(f"the family {self.name} needs {name}, as in {example}")

    def rule(self, node: str, inputs: Sequence[str], parameters: Mapping[str, Any]) -> Rule:
        """The rule of one node, with these values for the parameters."""
        assert self._create is not None
        # The fields of a rule must be hashable.
        frozen = {
            name: tuple(value) if isinstance(value, list) else value
            for name, value in parameters.items()
        }
        try:
            rule: Rule = self._create(tuple(inputs), **frozen)
        except (ValueError, TypeError) as error:
            cause = f"cannot give {node} a rule of the family {self.name}: {error}"
            raise InputError(cause) from None
        return rule


def _read_pairs(text: str) -> dict[str, Any]:
    """The values in ``a=1,b=0.5,c=word``. A number becomes an int or an exact fraction."""
    values: dict[str, Any] = {}
    for pair in filter(str.strip, text.split(",")):
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not equals or name in values:
            raise InputError(f"expected each parameter once, as name=value, but found {pair!r}")
        values[name] = int_if_whole(exact(value)) if NUMBER.fullmatch(value) else value
    return values
