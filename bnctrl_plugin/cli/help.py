"""`--help`, with the commands and their options under headings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import click

# An option stands under the heading that has its flag. Any other is part of the question.
_QUESTION = "The question"
_READING = "Reading the model's file"
_FLAGS_BY_HEADING = {
    "The cell and its rules": "--mutant --inputs --stated-inputs --unknown --encoding",
    "What may be chosen": (
        "--actions --only --exclude --require --costs --max-size --knock-outs-only "
        "--over-expressions-only --keep-inputs --keep-target --hold-target"
    ),
    "How to search": (
        "--all --limit --method --groups --seed --jobs --scheduler --retry --time-limit "
        "--memory-limit"
    ),
    "Output": (
        "--output --json --csv --report --plot --plot-bounds --plot-size --plot-dpi --plot-nodes"
    ),
    _READING: "--format --cfg --family --thresholds --tie --spins --undirected --rows",
    "Help": "--help",
}
_HEADING_OF = {
    flag: heading for heading, flags in _FLAGS_BY_HEADING.items() for flag in flags.split()
}


class Command(click.Command):
    """A command whose help lists its own options first, and then the shared ones by purpose."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows: dict[str, list[tuple[str, str]]] = {_QUESTION: []}
        rows |= {heading: [] for heading in _FLAGS_BY_HEADING}
        reads_a_model = any(parameter.name == "format" for parameter in self.params)
        for parameter in self.get_params(ctx):
            record = parameter.get_help_record(ctx)
            if isinstance(parameter, click.Option) and record:
                longest_flag = max(parameter.opts, key=len)
                heading = _HEADING_OF.get(longest_flag, _QUESTION)
                if heading == _READING and not reads_a_model:  # `make` has a family of its own.
                    heading = _QUESTION
                rows[heading].append(record)
        for heading, records in rows.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)


class Program(click.Group):
    """The `bnctrl` command, whose help lists each of its commands under a user's question."""

    def __init__(self, topics: Mapping[str, Sequence[click.Command]], **settings: Any) -> None:
        commands = [command for topic in topics.values() for command in topic]
        super().__init__(commands=commands, **settings)
        self._topics = topics

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for topic, commands in self._topics.items():
            with formatter.section(topic):
                formatter.write_dl(
                    [(str(x.name).ljust(width), x.get_short_help_str(limit=200)) for x in commands]
                )
