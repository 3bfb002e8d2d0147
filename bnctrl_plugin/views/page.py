"""`report`: a result as one HTML file that loads nothing from outside."""

from __future__ import annotations

import base64
import hashlib
import io
import os
import re
from collections.abc import Sequence
from importlib.metadata import version
from importlib.resources import files
from typing import TYPE_CHECKING

from ..controllability.check import Verdict
from ..controllability.info import Summary
from ..controllability.select import Selection
from ..errors import InputError, Undecided, notify
from ..interventions.result import Intervention, without_list
from ..long_run.results import Attractors
from ..long_run.simulate import Simulation
from ..model.answers.answer import Answer
from ..model.answers.plan import Plan
from ..model.answers.result import Result, values_text
from ..model.networks.completions import fingerprint_of
from ..model.networks.network import Network
from ..model.networks.nodes import noun, species_in
from ..model.networks.states import Names
from ..model.questions.conditions import in_order
from ..model.reading.files import PathLike, read_bytes, write_atomically
from ..model.report import Report, count, escaped
from ..pinning.pin import Pinning
from ..reprogramming.link import Linking
from ..screens.result import Screen
from .chains import KEY, MOST_ROWS, chain_values, chains_of, chooser
from .labels import MOST_COLUMNS, attractor_labels
from .plot import draw, kinds_of, picture_format, species_to_draw

if TYPE_CHECKING:
    from .canvas import Picture

# A larger network is drawn with only the nodes that take part in the answer.
_LARGEST_WHOLE = 150
_MOST_CELLS = 200_000
# The first heading of the table that has the chain in an intervention's text.
_CHAIN_HEADING = "why, step by step"

_QUESTIONS: dict[type, str] = {
    Summary: "What kind of network is this?",
    Verdict: "Do these nodes let any state be driven to any other?",
    Selection: "Which are the fewest nodes that let any state be driven to any other?",
    Plan: "Which signals lead from this state to the target?",
    Linking: "Which nodes drive each attractor to every other?",
    Attractors: "Where can the network end up?",
    Simulation: "What do sampled runs of the network do?",
    Intervention: "Which holds lead to the target?",
    Screen: "What does each mutant, or set of drugs, do to the read-outs?",
    Pinning: "Which are the fewest nodes that select every fixed point?",
}


def report(
    result: Result,
    path: PathLike,
    *,
    command: str | None = None,
    source: PathLike | None = None,
    nodes: Names | None = None,
) -> None:
    """Write one HTML page with the question, the answer and its guarantee, pictures and tables.

    The page loads nothing from outside, and ends with what is needed to repeat the result. If a
    picture cannot be drawn, for instance without the extra ``plot``, a notice says so and the page
    is written without it.

    Parameters
    ----------
    result
        What `info`, `check`, `select`, `steer`, `reprogram`, `link`, `attractors`, `simulate`,
        `intervene`, `screen` or `pin` returned.
    path
        The file to write.
    command
        The command that repeats the result, to be quoted on the page.
    source
        The model's file. The page then gives its name and its SHA-256 hash.
    nodes
        The nodes to draw. By default they are chosen as in `plot`.

    Raises
    ------
    InputError
        If this kind of result has no report, a node is unknown, or the file cannot be written.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from bnctrl_plugin import attractors
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     page = pathlib.Path(folder, "fates.html")
    ...     report(attractors({"a": "b", "b": "a"}), page)
    ...     "Where can the network end up?" in page.read_text(encoding="utf-8")
    True
    """
    if type(result) not in _QUESTIONS or not isinstance(result, Answer):
        raise InputError(f"a {type(result).__name__} has no report")
    species = None if nodes is None else species_to_draw(result.network, nodes)
    if isinstance(result, Intervention):
        sections = _intervention_sections(result, species)
    else:
        sections = [
            result.__report__().html(MOST_ROWS),
            *_figures(result, kinds_of(result), species),
            _attractor_names(result, species),
            _full_table(result),
        ]
    sections.append(_provenance(result.network, command, source))
    page = _document(_QUESTIONS[type(result)], sections)
    write_atomically(path, page.encode(errors="backslashreplace"))


def _intervention_sections(found: Intervention, species: Sequence[str] | None) -> list[str]:
    """The answer, one view of its chains, and any charts of its list and its scenarios."""
    words = without_list(found)
    kinds = kinds_of(found)
    if not found.works or not (found.alternatives or found.scenarios):
        # There is at most one chain. Its picture takes the place of its table, which folds away.
        figures = _figures(found, kinds, species)
        steps = Report()
        if figures and kinds == ["why"]:
            steps = words.take_table(_CHAIN_HEADING)
        return [words.html(MOST_ROWS), *figures, _folded("The chain in words", steps)]

    # Each chain is lit up in one picture of the network, when the reader chooses its row.
    words.take_table(_CHAIN_HEADING)
    lit = _figures(found, ["chains"], species)
    charts = [kind for kind in kinds if kind not in ("why", "graph")]
    return [
        words.html(MOST_ROWS),
        *_figures(found, charts, species),
        "<h2>Choose a row to see why it works</h2>",
        chooser(found),
        '<details id="words"><summary>The chain in words</summary><p id="why"></p></details>',
        KEY if lit else "",
        *lit,
    ]


def _figures(result: Answer, kinds: Sequence[str], species: Sequence[str] | None) -> list[str]:
    """The pictures of these kinds as HTML. Any that cannot be drawn is left out, with a notice."""
    figures = []
    for kind in kinds:
        try:
            figures.append(_inline_svg(_picture(result, kind, species)))
        except (InputError, Undecided) as error:
            notify(f"the report lacks a picture: {error}")
    return figures


def _picture(result: Answer, kind: str, species: Sequence[str] | None) -> Picture:
    """A picture as `plot` draws it, or for "chains" the network in which chains light up."""
    picture_format("picture.svg")  # Raises InputError without matplotlib, which these import.
    from .canvas import Wishes
    from .influence import graph

    network = result.network
    if kind == "chains" and isinstance(result, Intervention):
        return graph(result, network, Wishes(species or _species_in_chains(result)), bare=True)
    return draw(result, network, kind, Wishes(species))


def _species_in_chains(found: Intervention) -> list[str] | None:
    """The species that take part in any chain, or None if the whole network is to be drawn."""
    network = found.network
    if len(network.species) <= _LARGEST_WHOLE:
        return None
    used = {node for chain in chains_of(found) for node in chain.holds | chain_values(chain)}
    return in_order(network, species_in(network, used & network.rules.keys())) or None


def _inline_svg(picture: Picture) -> str:
    buffer = io.StringIO()
    no_metadata = dict.fromkeys(("Date", "Creator", "Format", "Type"))
    picture.savefig(buffer, format="svg", metadata=no_metadata)
    svg = buffer.getvalue()
    # Inside HTML, SVG needs neither its prolog nor its namespaces.
    svg = re.sub(r' xmlns(:xlink)?="[^"]*"', "", svg[svg.index("<svg") :], count=2)
    return f"<figure>{svg}</figure>"


def _attractor_names(result: Answer, species: Sequence[str] | None) -> str:
    """A table from the labels of attractors in the picture to the names that commands accept."""
    if isinstance(result, Attractors):
        attractors = result.found
    elif isinstance(result, Linking):
        attractors = result.attractors
    elif isinstance(result, Pinning):
        attractors = result.fixed_points
    else:
        return ""
    shown = attractors[:MOST_COLUMNS]
    labels = attractor_labels(result, shown, species)
    rows = [(text, attractor.name) for text, attractor in zip(labels.texts, shown)]
    return _folded("The name of each numbered attractor", Report().table(("label", "name"), rows))


def _full_table(result: Result) -> str:
    header, *rows = result.__table__()
    if len(header) * len(rows) > _MOST_CELLS:
        return ""
    cells = [["" if cell is None else cell for cell in row] for row in rows]
    return _folded("The full table", Report().table(header, cells))


def _folded(summary: str, content: Report) -> str:
    """A section that opens on a click, or nothing if it would be empty."""
    if not content.blocks:
        return ""
    return f"<details><summary>{summary}</summary>{content.html(MOST_ROWS)}</details>"


def _provenance(network: Network, command: str | None, source: PathLike | None) -> str:
    size = count(len(network.species), noun(network))
    facts = {"Model": f"{size}; hash of the rules {fingerprint_of(network)}"}
    if network.mutations:
        facts["Mutant"] = values_text(network, network.mutations)
    if source and os.path.isfile(source):
        digest = hashlib.sha256(read_bytes(source)).hexdigest()
        facts["File"] = f"{os.path.basename(source)}; SHA-256 {digest}"
    facts["Version"] = f"bnctrl {version('bnctrl')}"
    if command:
        facts["Command"] = command
    entries = (f"<dt>{key}</dt><dd><code>{escaped(x)}</code></dd>" for key, x in facts.items())
    return f"<h2>To repeat this</h2><dl>{''.join(entries)}</dl>"


def _document(title: str, sections: Sequence[str]) -> str:
    """The whole page. Its policy lets the browser run the page's own script and load nothing."""
    style = files(__package__).joinpath("page.css").read_text("utf-8")
    script = files(__package__).joinpath("page.js").read_text("utf-8")
    script_hash = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = (
        "default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
        f"script-src 'sha256-{script_hash}'"
    )
    lines = [
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title><style>{style}</style></head><body><h1>{title}</h1>",
        *filter(None, sections),
        f"<script>{script}</script></body></html>\n",
    ]
    return "\n".join(lines)
