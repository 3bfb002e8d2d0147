"""The options that commands share. Most are named after the verb's argument that they become."""

from __future__ import annotations

import os
import re
import sys
import time
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError, listing, notify
from ..model.answers.certificate import is_about_encoding
from ..model.kinds import Update
from ..model.networks.formats import load, taken_for_reading
from ..model.networks.levels import spelled
from ..model.networks.network import Network
from ..model.reading.files import display_name, parse_json, read_text
from ..model.reading.given import FileText, ProvedNames, Several, file_text
from ..planning.endpoints import DEFAULT_STEPS
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT

Decorator = Callable[[Any], Any]

# Reading a model for longer than this comes out of the time limit.
_UNCOUNTED_SECONDS = 1.0
# Under this key, click's context has the question of each result that an option was taken from.
_QUESTIONS = "bnctrl.questions"


if TYPE_CHECKING:
    _Parameter = click.ParamType[Any]
else:  # Before click 8.4 it takes no type argument.
    _Parameter = click.ParamType


class _Given(_Parameter):
    """Text, or with @ a file's content. JSON may be a result, whose entry `key` is taken."""

    def __init__(self, name: str, key: str = "") -> None:
        self.name, self._key = name, key

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if isinstance(value, Several):
            return Several(self.convert(part, param, ctx) for part in value)
        if not isinstance(value, str):
            return value
        source = display_name(value[1:]) if value.startswith("@") else None
        try:
            text = read_text(value[1:]) if source else value
            if text.lstrip().startswith(("{", '["', "[]", "[{", "[\n", "[0", "[1")):
                return self._entry(
                    parse_json(text), source or "the JSON", param.name if param else None, ctx
                )
        except InputError as error:
            error.source = source
            self.fail(str(error), param, ctx)
        return FileText.of(text, source) if source else text.strip()

    def _entry(
        self, content: Any, source: str, param_name: str | None, ctx: click.Context | None
    ) -> Any:
        if not isinstance(content, dict):
            return content
        question = content.get("question")
        if ctx and isinstance(question, dict):
            ctx.meta.setdefault(_QUESTIONS, {})[source] = question
        if self._key == "holds" and isinstance(question, dict) and question.get("actions"):
            has_menu = ctx and ctx.params.get("actions") and param_name == "holds"
            return content.get("actions" if has_menu else "holds")
        if self._key == "holds" and "actions" in content and not is_about_encoding(content):
            return ",".join(map(str, content["actions"]))
        if self._key == "nodes" and "species" in content and not is_about_encoding(content):
            return _with_proof(content["species"], content)
        if self._key == "nodes" and "evidence" in content and "nodes" in content:
            return _with_proof(content["nodes"], content)
        places = [content, question] if isinstance(question, dict) else [content]
        for place in places[-1:] if isinstance(self, _TableFile) else places:
            entry = place.get(self._key)
            if isinstance(entry, list | dict):
                return entry
            if isinstance(entry, str) and isinstance(content.get("verb"), str):
                return entry
        if isinstance(content.get("verb"), str):
            raise InputError(f"this answer of `{content['verb']}` has no {self._key or self.name}")
        return content


def _with_proof(names: Any, result: dict[str, Any]) -> Any:
    """A result's set with its proof, so that `check` and `steer` need not find that again."""
    match names, result.get("evidence"):
        case list(), {"proofs": [proof, *_]}:
            return ProvedNames.of(names, proof)
    return names


class _TableFile(_Given):
    """A table's file, with or without @. Other text is left to the verb."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if not isinstance(value, str) or not (value[:1] == "@" or os.path.isfile(value)):
            return super().convert(value, param, ctx)
        path = value.removeprefix("@")
        if path.lower().endswith(".json"):
            return super().convert(f"@{path}", param, ctx)
        try:
            return file_text(path)
        except InputError as error:
            self.fail(str(error), param, ctx)


class _Option(click.Option):
    """No value is lost to a later one: lists add up, and other repeats are refused."""

    def add_to_parser(self, parser: Any, ctx: click.Context) -> None:
        self.multiple = not self.is_flag  # The parser then keeps every value.
        super().add_to_parser(parser, ctx)
        self.multiple = False

    def handle_parse_result(
        self, ctx: click.Context, opts: Mapping[str, Any], args: list[str]
    ) -> tuple[Any, list[str]]:
        if isinstance(given := opts.get(str(self.name)), list):
            first, *others = different = list(dict.fromkeys(given))
            if others and not isinstance(self.type, _Given):
                cause = f"it takes one value, but is given {first!r} and {others[0]!r}"
                raise click.BadParameter(cause, ctx, self)
            opts = {**opts, str(self.name): Several(different) if others else first}
        return super().handle_parse_result(ctx, opts, args)


class _OutputFile(_Parameter):
    """Refused before a long search rather than after it."""

    name = "file"

    def __init__(self, is_picture: bool = False) -> None:
        self._is_picture = is_picture

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        if os.path.isdir(value) or not os.path.isdir(os.path.dirname(value) or "."):
            self.fail(f"{value} is a folder, or lies in one that does not exist", param, ctx)
        if self._is_picture:
            from ..views.plot import picture_format

            try:
                picture_format(value)
            except InputError as error:
                self.fail(str(error), param, ctx)
        return str(value)


NAMES, PAIRS, HOLDS = _Given("names", "nodes"), _Given("pairs"), _Given("pairs", "holds")
INPUTS, COSTS = _Given("pairs", "inputs"), _Given("pairs", "costs")
START, TARGET = _Given("state", "initial"), _Given("state", "target")
ACTIONS, SCENARIOS = _TableFile("file|names", "actions"), _TableFile("file", "scenarios")
OUTPUT, PICTURE = _OutputFile(), _OutputFile(is_picture=True)


def together(*decorators: Decorator) -> Decorator:
    def decorate(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def option(*names: str, **settings: Any) -> Decorator:
    return click.option(*names, cls=_Option, show_default=bool(settings.get("default")), **settings)


def ends(required: bool = True) -> Decorator:
    state = "a=1,b=0,*=0, a bit string, an attractor's name, attractor:a=1 or @file."
    return together(
        option("--from", "initial", type=START, required=required, help=f"The start: {state}"),
        option("--to", "target", type=TARGET, required=required, help="Likewise; may omit nodes."),
    )


def start(effect: str) -> Decorator:
    forms = "a=1,b=0, the name of a synchronous attractor or of a saved state, or @file"
    return option("--from", "initial", type=START, help=f"The start: {forms}. {effect}.")


def _inches(
    context: click.Context, option: click.Parameter, text: str | None
) -> tuple[float, float] | None:
    if text is None:
        return None
    if not (found := re.fullmatch(r"(\d*\.?\d+) *[x×,] *(\d*\.?\d+) *(in|cm|mm|)", text.strip())):
        raise click.BadParameter("expected a width and a height, as in 7x5 (inches) or 18x12cm")
    per_inch = {"cm": 2.54, "mm": 25.4}.get(found[3], 1)
    return float(found[1]) / per_inch, float(found[2]) / per_inch


def outputs(picture: str) -> Decorator:
    return together(
        as_json,
        as_csv,
        option("--plot", type=PICTURE, help=f"Draw {picture}, as PNG, SVG or PDF."),
        option("--plot-size", metavar="WxH", callback=_inches, help="In inches, or as 18x12cm."),
        option("--plot-dpi", type=click.IntRange(10, 2400), help="The resolution of a PNG."),
        option("--plot-nodes", type=NAMES, help="Draw only these nodes."),
        option(
            "--report", type=OUTPUT, help="Write one HTML page with the answer and its pictures."
        ),
    )


def update(*modes: Update) -> Decorator:
    return option(
        "--update", metavar="|".join(modes), default=modes[0].value, help="The update mode."
    )


as_json = option("--json", "as_json", is_flag=True, help="Print JSON.")

as_csv = option("--csv", type=OUTPUT, help="Save the result as a table.")
reading = together(
    option("--format", metavar="NAME", help="The model's format. By default, from its content."),
    option(
        "--family", metavar="NAME", help="For edges or a matrix: the rules, as majority or xor."
    ),
    option("--thresholds", metavar="FILE|NUMBER", help="For edges or a matrix: the thresholds."),
    option("--tie", type=click.Choice(["keep", "on", "off"]), help="What a node does on a tie."),
    option("--spins", is_flag=True, default=None, help="In a sum, the states are -1 and +1."),
    option("--undirected", is_flag=True, default=None, help="Each edge acts both ways."),
    option("--rows", type=click.Choice(["sources", "targets"]), help="For a matrix: its rows."),
    option(
        "--cfg",
        type=_Given("file|pairs"),
        help="For MaBoSS: the parameters. By default, MODEL's .cfg.",
    ),
    option(
        "--stated-inputs", is_flag=True, default=None, help="Hold inputs at the values in the file."
    ),
    option(
        "--unknown", type=NAMES, help="Forget these rules, but keep their regulators and signs."
    ),
    option("--mutant", type=HOLDS, help="Held for good: TP53=0,CI<=1, or a saved mutant's name."),
    option(
        "--encoding", is_flag=True, default=None, help="With levels: ask about the Boolean nodes."
    ),
)
model = together(click.argument("model"), reading)
limits = together(
    option("--time-limit", type=float, default=TIME_LIMIT, metavar="SECONDS", help="When to stop."),
    option(
        "--memory-limit",
        type=float,
        default=MEMORY_LIMIT,
        metavar="GB",
        help="For all workers together.",
    ),
)
keep_inputs = option("--keep-inputs", is_flag=True, help="Never choose the model's inputs.")
seed = option("--seed", type=int, help="The same seed gives the same proved answer.")
steps_of_a_plan = option(
    "--steps", type=int, default=DEFAULT_STEPS, help="The most steps a plan may take."
)
choosing = together(
    option("--only", type=NAMES, help="The only nodes that may be chosen: a,b or @file."),
    option("--exclude", type=NAMES, help="Nodes that must not be chosen."),
    option("--require", type=NAMES, help="Nodes that must be chosen."),
)
kinds_of_holds = together(
    option("--knock-outs-only", is_flag=True, help="Hold nodes only at 0."),
    option("--over-expressions-only", is_flag=True, help="Hold nodes only at their top level."),
    option(
        "--hold-target", is_flag=True, help="The target's nodes, or the read-outs, may be held."
    ),
)
# What every search takes.
search = together(
    choosing,
    option("--costs", type=COSTS, help="Minimise the total of these costs: a=2,b=0.5,*=1."),
    option("--all", "list_all", is_flag=True, help="List the other answers too."),
    option("--limit", type=int, help="List at most this many answers."),
    option("--plot-bounds", type=PICTURE, help="Draw both bounds over time."),
)
method = together(
    option("--method", default="auto", metavar="NAME", help="`bnctrl plugins` lists them."),
    option("--groups", type=PAIRS, help='For two_step, as JSON: {"x1": ["x2", "x3"]}.'),
)
actions = option(
    "--actions",
    type=ACTIONS,
    is_eager=True,  # --holds needs to know of it.
    help="Choose only among these: a table of action, holds and cost, or saved mutants by name.",
)
inputs = option("--inputs", type=INPUTS, help="Values for input nodes: a=1,*=0.")
save_plan = option("-o", "--output", type=OUTPUT, help="Save the plan: JSON, or a .csv table.")


def given(settings: dict[str, Any]) -> dict[str, Any]:
    """The settings that the user gave, so that the verb's own defaults hold for the rest."""
    chosen = {key: value for key, value in settings.items() if value is not None}
    if chosen.pop("list_all", False):
        chosen.setdefault("limit", None)
    return chosen


def read_model(settings: dict[str, Any]) -> tuple[Network, dict[str, Any]]:
    """The model, and the settings that are left for the verb."""
    rest, started = given(settings), time.monotonic()
    network = load(rest.pop("model"), **taken_for_reading(rest))
    overdue = time.monotonic() - started - _UNCOUNTED_SECONDS
    if overdue > 0 and rest.get("time_limit", 0) > 0:
        rest["time_limit"] = max(0.0, rest["time_limit"] - overdue)
    _note_lost_conditions(network, "inputs" in rest)
    return network, rest


def _note_lost_conditions(network: Network, has_inputs: bool) -> None:
    """An option takes one entry of a result, and so may leave behind what that depends on."""
    for source, question in click.get_current_context().meta.get(_QUESTIONS, {}).items():
        for key in ("mutant",) if has_inputs else ("mutant", "inputs"):
            values = question.get(key)
            if isinstance(values, dict) and (
                lost := spelled(
                    network, {x: y for x, y in values.items() if network.mutations.get(x) != y}
                )
            ):
                notify(f"{source} was found with --{key} {listing(lost)}, which is not given here")
        given_here = click.get_current_context().params
        for key in ("scenarios", "despite", "unknown"):
            if question.get(key) and not given_here.get(key) and not getattr(network, key, ()):
                notify(f"{source} was found with --{key}, which is not given here")


def on_terminal() -> bool:
    return sys.stderr.isatty()
