"""What every verb does with its arguments first, so that Python takes all that a command does."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Iterator, Mapping
from functools import wraps
from typing import Any, TypeVar, cast

from ... import registry
from ...errors import AboutEncoding
from ..networks.formats import READER_OPTIONS, load, taken_for_reading
from ..networks.network import note_encoding
from ..reading.given import as_names, as_plain_list, with_file_read

Function = TypeVar("Function", bound=Callable[..., Any])

# The arguments that give states, names or costs. Each may be a file.
_VALUES = {"initial", "target", "inputs", "mutant", "holds", "despite", "costs"}
_NAMES = {"unknown", "nodes", "show", "only", "exclude", "require"}
_TABLES = {"actions", "scenarios"}


def readable(options: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of a verb, with files as their contents, and arrays and results as lists."""
    found = dict(options)
    for name in found.keys() & (_VALUES | _NAMES | _TABLES):
        found[name] = with_file_read(found[name])
    for name in found.keys() & (_VALUES | _NAMES):
        found[name] = as_plain_list(found[name])
    for name in found.keys() & _NAMES:
        found[name] = as_names(found[name])
    return found


def _is_a_plugin(method: str) -> bool:
    """Whether a selector or a synthesizer of this name comes from outside the package."""
    name = str(method).replace("-", "_")
    return method != "auto" and any(
        not registry.is_built_in(registry.get(group, own))
        for group in ("selectors", "synthesizers")
        for own in {method, name}.intersection(registry.names(group))
    )


def as_verb(verb: Function) -> Function:
    """Wrap a function whose first argument is a model, and which takes `encoding`.

    - Files and the containers of numpy and pandas become what the readers take.
    - The options of `load`, such as `tie`, are taken as a command takes them.
    - If an argument means nothing for species, the verb is asked again about the encoding.
    """
    parameters = inspect.signature(verb).parameters
    positional = inspect.getfullargspec(verb).args
    only_for_reading = set(READER_OPTIONS) - parameters.keys()

    @wraps(verb)
    def ask(*arguments: Any, **options: Any) -> Any:
        by_name = dict(zip(positional, arguments))
        if len(by_name) < len(arguments) or by_name.keys() & options.keys():
            return verb(*arguments, **options)  # Python's own error says what is wrong.
        # The verb may be asked twice, and an iterator or standard input can be read only once.
        options = {
            name: list(value) if isinstance(value, Iterator) else value
            for name, value in (by_name | options).items()
        }
        options = readable(options)
        net = options.get("net")
        # The method of a plugin may have an option of its own under such a name.
        is_for_a_method = "options" in parameters and _is_a_plugin(options.get("method", "auto"))
        if only_for_reading & options.keys() and not is_for_a_method:
            options["net"] = load(net, **taken_for_reading(options))
        elif isinstance(net, str | os.PathLike) and net == "-":
            options["net"] = load(net)
        try:
            return verb(**options)
        except AboutEncoding as error:
            note_encoding(str(error))
        return verb(**options | {"encoding": True})

    return cast(Function, ask)
