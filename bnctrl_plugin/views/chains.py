"""The table in a report by which a reader lights up one intervention's chain in the network.

Each row lists *marks* of the form ``id:role``. When the row is chosen, ``page.js`` gives the box or
edge with that id the role as its class, and ``page.css`` colours it. Ids are made of numbers, so
no name can be taken for markup.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ..interventions.result import Intervention, Steps, listed_texts
from ..interventions.wording import chain_texts, kept_values
from ..model.answers.answer import question_of
from ..model.networks.levels import ranges_of
from ..model.networks.network import Network
from ..model.networks.nodes import nodes_of, species_in, species_of
from ..model.networks.states import State
from ..model.questions.scenario import Scenario
from ..model.report import escaped

MOST_ROWS = 5000

KEY = (
    '<p class="key"><span class="held">held</span> <span class="on">on</span> '
    '<span class="off">off</span> <span class="mutated">mutated</span></p>'
)


class Chain(NamedTuple):
    """Why one intervention works in one scenario.

    Attributes
    ----------
    number
        The place of the intervention in the list, from 0.
    holds
        Those of its holds that act in the scenario.
    steps
        None if percolation alone does not prove that it works.
    """

    number: int
    case: Scenario
    holds: State
    steps: Steps | None


def chains_of(found: Intervention) -> Iterator[Chain]:
    """The chain of each intervention in each scenario, as far as a page has room."""
    cases = question_of(found).cases
    by_case = [outcome.chains for outcome in found.scenarios] or [found.chains]
    listed = zip(found.to_subspaces(), zip(*by_case))
    for number, (holds, chains) in enumerate(islice(listed, max(1, MOST_ROWS // len(cases)))):
        for case, steps in zip(cases, chains):
            yield Chain(number, case, case.effect_of(holds), steps)


def chain_values(chain: Chain) -> State:
    """The values that a chain derives, and those of the start that it relies on."""
    steps = chain.steps or ()
    return kept_values(chain.case, steps, chain.holds) | {step.node: step.value for step in steps}


def chain_words(chain: Chain) -> str:
    if chain.steps is None:
        return "Proved, but not by one propagation."
    texts = chain_texts(chain.case, chain.steps, chain.holds)
    return " ".join(f"{change}, given {reason}." for change, reason in texts) or (
        "The target holds at once."
    )


def chooser(found: Intervention) -> str:
    """An HTML table with a row for each chain."""
    texts = listed_texts(found)
    sizes = [len(actions) for actions in (found.actions, *found.alternative_actions)]
    headings = ["number", "size", "actions" if found.chosen else "holds"]
    if found.scenarios:
        headings.append("scenario")
    rows = []
    for chain in chains_of(found):
        cells = [str(chain.number + 1), str(sizes[chain.number]), texts[chain.number]]
        if found.scenarios:
            cells.append(chain.case.title)
        # The page draws the question's own model, so the chain in any other has only its words.
        marks = [] if chain.case.model else _marks(chain)
        is_drawn = bool(marks) and chain.steps is not None
        rows.append(
            f'<tr tabindex="0" data-marks="{" ".join(marks)}" data-drawn="{is_drawn:d}" '
            f'data-why="{escaped(chain_words(chain))}">'
            + "".join(f"<td>{escaped(cell)}</td>" for cell in cells)
            + "</tr>"
        )
    head = "".join(f"<th>{heading}</th>" for heading in headings)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"


def _marks(chain: Chain) -> list[str]:
    network = chain.case.network
    roles = {
        name: "on" if levels.low > 0 else "off"
        for name, levels in ranges_of(network, chain_values(chain)).items()
    }
    roles |= dict.fromkeys(species_in(network, chain.holds), "held")
    marks = [f"{node_tag(network, name)}:{role}" for name, role in roles.items()]
    marks += [f"{node_tag(network, x)}:mutated" for x in species_in(network, network.mutations)]
    for step in chain.steps or ():
        marks += [f"{edge_tag(network, source, step.node)}:used" for source in step.because]
    return marks


def node_tag(network: Network, name: str) -> str:
    """The id of the box for a species, given its name or that of one of its nodes."""
    return f"node-{_number(network, name)}"


def edge_tag(network: Network, source: str, target: str) -> str:
    return f"edge-{_number(network, source)}-{_number(network, target)}"


def _number(network: Network, name: str) -> int:
    return network.index(nodes_of(network, species_of(network, name))[0])
