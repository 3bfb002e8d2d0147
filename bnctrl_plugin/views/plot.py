"""`plot`: chooses and saves the picture of a network or a result.

matplotlib is an extra, so the modules that draw are imported only when a picture is asked for.
"""

from __future__ import annotations

import io
import os
from numbers import Real
from typing import TYPE_CHECKING, Literal

from ..errors import InputError
from ..interventions.result import Intervention
from ..long_run.results import Attractors
from ..long_run.simulate import Simulation
from ..model.answers.answer import Optimum
from ..model.answers.plan import Plan
from ..model.networks.formats import import_extra, load
from ..model.networks.network import Network, as_encoding, is_undirected
from ..model.networks.nodes import species_in
from ..model.networks.states import Names, read_nodes
from ..model.reading.files import PathLike, write_atomically
from ..pinning.pin import Pinning
from ..reprogramming.link import Linking
from ..screens.result import Screen

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .canvas import Picture, Wishes

_FORMATS = ("png", "svg", "pdf")
_LARGEST_SIDE_PIXELS = 16_000
_LARGEST_SIZE_OR_DPI = 5000
# Up to this size, a report shows unasked how a plan spreads through an undirected graph.
_MOST_NODES_OF_A_SPREAD = 100


def plot(
    subject: object,
    path: PathLike | None = None,
    *,
    kind: Literal[
        "graph",
        "why",
        "interventions",
        "scenarios",
        "plan",
        "spread",
        "attractors",
        "pins",
        "links",
        "activity",
        "phenotypes",
        "screen",
        "bounds",
    ]
    | None = None,
    size: tuple[float, float] | None = None,
    dpi: float | None = None,
    nodes: Names | None = None,
) -> Figure:
    """Draw a network or a result, and save the picture if `path` is given.

    Every picture has a caption with the mutant, the inputs and the other conditions of the result.
    An attractor is labelled by its place in the result's list, counted from 1, and by the read-outs
    that are on in it. Drawing needs the extra ``plot``.

    Parameters
    ----------
    subject
        A result, a network, or anything that `load` reads.
    path
        The file to write. Its ending chooses PNG, SVG or PDF.
    kind
        The picture to draw. By default it is the one that suits the subject best.

        - "graph", for any subject: the signed influence graph, with the chosen nodes marked.
        - "why", "interventions" and "scenarios", for an Intervention: the chain from its holds to
          its target, the holds of each intervention in its list, and its actions by scenario.
        - "plan" and "spread", for a Plan: nodes by time, with the flips and the target; and the
          graph after each step, with the nodes that are on.
        - "attractors", for Attractors, and "pins", for a Pinning: nodes by attractor.
        - "links", for a Linking: the steps from each attractor to each other.
        - "activity" and "phenotypes", for a Simulation: nodes by time, and the shares of the
          read-outs' patterns over time.
        - "screen", for a Screen: its heat maps.
        - "bounds", for the result of a search: its lower and upper bound over time.
    size
        The width and the height in inches. By default the picture is as large as its content needs.
    dpi
        The resolution of a PNG, in pixels per inch.
    nodes
        The nodes to draw. By default a graph has all, and a chart those that differ or matter.
        Up to six also serve as the read-outs that label attractors.

    Returns
    -------
    matplotlib.figure.Figure
        The picture. A notebook shows it, and pyplot does not know of it.

    Raises
    ------
    InputError
        If the subject has no picture of this kind, a graph has over 1,200 nodes or 6,000 edges, an
        option is invalid, the file cannot be written, or the extra is not installed.

    Examples
    --------
    >>> from bnctrl_plugin import attractors
    >>> figure = plot(attractors({"switch": "switch", "growth": "switch"}))
    >>> sorted(label.get_text()[3:] for label in figure.axes[0].get_xticklabels())
    ['growth', 'none']
    """
    format = picture_format("picture.png" if path is None else path)
    from .canvas import Wishes

    for number in (*(size or ()), dpi or 1):
        if not isinstance(number, Real) or not 0 < float(number) < _LARGEST_SIZE_OR_DPI:
            raise InputError("a picture's size and resolution must be numbers above 0")
    network = getattr(subject, "network", None) or load(subject)
    species = None if nodes is None else species_to_draw(network, nodes)
    figure = draw(subject, network, kind or kinds_of(subject)[0], Wishes(species, size))
    if dpi:
        if format == "png" and max(figure.get_size_inches()) * dpi > _LARGEST_SIDE_PIXELS:
            raise InputError(
                f"a PNG has at most {_LARGEST_SIDE_PIXELS:,} pixels a side; use SVG or PDF"
            )
        figure.set_dpi(dpi)
    if path is not None:
        buffer = io.BytesIO()
        # A PNG has no text to search or to read aloud, so its metadata has the words.
        options = {"metadata": {"Description": figure.words()}} if format == "png" else {}
        figure.savefig(buffer, format=format, dpi=figure.dpi, **options)
        write_atomically(path, buffer.getvalue())
    return figure


def draw(subject: object, network: Network, kind: str, wishes: Wishes) -> Picture:
    """The picture of one kind. Raises InputError if the subject has none of that kind."""
    from . import charts, heat_maps, influence, runs, spread

    match kind, subject:
        case "graph", _:
            return influence.graph(subject, network, wishes)
        case "why", Intervention() as found if found.chains[0] is not None:
            return influence.why(found, wishes)
        case "interventions", Intervention() as found:
            return charts.interventions(found, wishes)
        case "scenarios", Intervention() as found if found.scenarios:
            return charts.scenarios(found, wishes)
        case "plan", Plan() as plan:
            return charts.plan(plan, wishes)
        case "spread", Plan() as plan:
            return spread.spread(plan, wishes)
        case "attractors", Attractors() as attractors:
            return charts.attractors(attractors, wishes)
        case "pins", Pinning() as pinning:
            return charts.pins(pinning, wishes)
        case "links", Linking() as linking:
            return charts.links(linking, wishes)
        case "activity", Simulation() as simulation:
            return runs.activity(simulation, wishes)
        case "phenotypes", Simulation() as simulation if simulation.phenotypes:
            return runs.phenotypes(simulation, wishes)
        case "screen", Screen() as screen:
            return heat_maps.screen(screen, wishes)
        case "bounds", Optimum() as search if search.history:
            return runs.bounds(search, wishes)
    raise InputError(f"this {type(subject).__name__} has no picture of the kind {kind!r}")


def kinds_of(subject: object) -> list[str]:
    """The pictures that suit a subject, the best first."""
    if isinstance(subject, Intervention):
        kinds = ["scenarios"] if subject.scenarios else []
        if subject.alternatives:
            kinds.append("interventions")
        if subject.chains[0] and not subject.scenarios:
            kinds.append("why")
        return kinds or ["graph"]
    if isinstance(subject, Simulation):
        return ["phenotypes", "activity"] if subject.phenotypes else ["activity"]
    if (
        isinstance(subject, Plan)
        and len(subject.network) <= _MOST_NODES_OF_A_SPREAD
        and is_undirected(subject.network)
    ):
        return ["plan", "spread"]
    owners = {
        "plan": Plan,
        "links": Linking,
        "attractors": Attractors,
        "pins": Pinning,
        "screen": Screen,
    }
    return [kind for kind, owner in owners.items() if isinstance(subject, owner)] or ["graph"]


def species_to_draw(network: Network, given: Names) -> tuple[str, ...]:
    """The species that a user names. One node of a species brings all of it."""
    positions = read_nodes(as_encoding(network), given, "nodes")
    return species_in(network, (network.nodes[position] for position in positions))


def picture_format(path: PathLike) -> str:
    """The format that a path names. Raises InputError if such a picture cannot be drawn."""
    format = os.fspath(path).rpartition(".")[2].lower()
    if format not in _FORMATS:
        raise InputError(f"a picture's name ends in .{', .'.join(_FORMATS)}", os.fspath(path))
    import_extra("matplotlib", "plot")
    return format
