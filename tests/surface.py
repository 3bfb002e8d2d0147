"""The public surface, one line for each promise. `make surface` records it."""

import inspect
import json
from pathlib import Path

import bnctrl_plugin as bnctrl
from bnctrl_plugin import cli, paper, protocols, registry

SPECS = Path(__file__).parent.parent / "specs"
# Of these, only the members that specs/plugins.md lists are promised. test_plugins checks those.
PARTLY_PUBLIC = ("Meaning", "Problem")
# Of these, only the name is promised, and what any Rule or Undecided has.
ONLY_BY_NAME = ("Expression", "Unknown", "Stopped")


def parameters(name, function):
    yield name
    try:
        listed = inspect.signature(function).parameters.values()
    except ValueError:  # An exception with no __init__ of its own.
        return
    for position, x in enumerate(listed):
        place = f" at {position}" if x.kind is x.POSITIONAL_OR_KEYWORD else ""
        default = "" if x.default is x.empty else f"={x.default!r}"
        yield f"{name}({'**' * (x.kind is x.VAR_KEYWORD)}{x.name}{default}){place}"


def python_names():
    for prefix, module in (("", bnctrl), ("paper.", paper), ("protocols.", protocols)):
        for name in module.__all__:
            value = getattr(module, name)
            if not callable(value) or name.endswith(PARTLY_PUBLIC) or name in ONLY_BY_NAME:
                yield prefix + name
                continue
            yield from parameters(prefix + name, value)
            bases = [x for x in getattr(value, "__mro__", ()) if x.__module__.startswith("bnctrl")]
            for member in {x for base in bases for x in vars(base) if x[0] != "_"}:
                found, path = getattr(value, member), f"{prefix}{name}.{member}"
                yield from parameters(path, found) if inspect.isfunction(found) else [path]


def commands():
    for name, command in cli.bnctrl.commands.items():
        for parameter in command.params:
            default = parameter.default
            shown = f"={default}" if type(default) in (int, float, str) else ""
            yield from (f"bnctrl {name} {flag}{shown}" for flag in parameter.opts)


def json_keys(path, schema):
    if isinstance(schema, dict):
        for key, inner in schema.get("$defs", {}).items():
            yield from json_keys(f"{path} {key}", inner)
        for key, inner in schema.get("properties", {}).items():
            yield f"{path}.{key}"
            yield from json_keys(f"{path}.{key}", inner)
        yield from json_keys(path, schema.get("items"))


def surface():
    lines = {*python_names(), *commands()}
    lines |= {f"plugin {group} {x}" for group in registry.GROUPS for x in registry.names(group)}
    for path in SPECS.glob("*.schema.json"):
        schema = json.loads(path.read_text(encoding="utf-8"))
        lines.update(json_keys(f"json {path.name.partition('.')[0]}", schema))
    return sorted(lines)


if __name__ == "__main__":
    print(*surface(), sep="\n")
