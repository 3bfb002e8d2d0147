"""How each condition of a question is said, as a phrase that can follow a claim.

`scenario` and `question` tie each phrase to its condition. Sentences, refusals, the claims of
`verify` and the captions of pictures all take their words from here.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import Any

from ...errors import listing
from ..networks.levels import State, spelled
from ..networks.network import Network
from ..networks.nodes import species_in, species_of

# A phrase names at most this many nodes. The JSON has them all.
_MOST_NAMES = 12
# A longer fraction is shown as it is, as it may be too large for a float.
_LONGEST_FRACTION = 20


def names_text(names: Sequence[str]) -> str:
    return listing(names, _MOST_NAMES)


def pattern_text(network: Network, values: Mapping[str, int]) -> str:
    """Values by species, as in "a=0, CI<=1"."""
    return names_text(spelled(network, values))


def inputs_phrase(network: Network, inputs: State) -> str:
    noun = "inputs" if len(species_in(network, inputs)) > 1 else "input"
    return f"with the {noun} {pattern_text(network, inputs)}"


def chances_phrase(chances: Mapping[str, str]) -> str:
    texts = [f"{name}={_decimal(chance)}" for name, chance in chances.items()]
    return f"with the probabilities {names_text(texts)} at the start"


def costs_phrase(network: Network, costs: Mapping[str, str]) -> str:
    """The costs that differ from 1. A cost that most species have is said once, under ``*``."""
    usual, uses = Counter(costs.values()).most_common(1)[0]
    if 2 * uses <= len(network.species):
        usual = "1"
    unusual = [name for name in network.species if costs.get(name, "1") != usual]
    texts = [f"{name}={_decimal(costs.get(name, '1'))}" for name in unusual]
    rest = "" if usual == "1" else f"*={_decimal(usual)}"
    return "at the costs " + ", ".join(filter(None, [names_text(texts), rest]))


def _decimal(fraction: str) -> str:
    """A fraction as a decimal, where a short one is exact."""
    if "/" not in fraction or len(fraction) >= _LONGEST_FRACTION:
        return fraction
    text = str(float(Fraction(fraction)))
    return text if Fraction(text) == Fraction(fraction) else fraction


def scenarios_phrase(names: Sequence[str]) -> str:
    which = "across the scenarios" if len(names) > 1 else "in the scenario"
    return f"{which} {names_text(names)}"


def despite_phrase(mutations: Sequence[str]) -> str:
    """The commas of the list part the mutations, so the species of one are joined by "&"."""
    texts = [text.replace(", ", " & ") for text in mutations]
    choice = "any one of " if len(texts) > 1 else ""
    return f"with or without {choice}{names_text(texts)}"


def unknown_phrase(species: Sequence[str]) -> str:
    noun = "rules" if len(species) > 1 else "rule"
    return f"with the {noun} of {names_text(species)} unknown"


def values_phrase(values: Sequence[int]) -> str:
    """For a question that allows holds at only one of the two values."""
    return "by over-expressions only" if 1 in values else "by knock-outs only"


def exclusions_phrase(network: Network, excluded: Sequence[str], settled: Collection[str]) -> str:
    """The excluded or the allowed nodes, whichever are fewer.

    The `settled` ones are left unsaid, as the phrases of the mutant and the inputs name them.
    """
    barred = [name for name in excluded if name not in settled]
    if len(barred) <= max(_MOST_NAMES, len(network.species) - len(excluded)):
        return f"excluding {names_text(barred)}" if barred else ""
    left_out = set(excluded)
    allowed = [name for name in network.species if name not in left_out]
    return f"allowing only {names_text(allowed)}" if allowed else "allowing no node"


def imposed_phrase(network: Network, holds: Sequence[Sequence[Any]]) -> str:
    """A simulation's holds. Nodes of one species that are held in the same steps are a level."""
    spans: dict[tuple[str, int, int | None], State] = {}
    for node, value, first, last in holds:
        spans.setdefault((species_of(network, node), first, last), {})[node] = value
    texts = []
    for (_, first, last), values in spans.items():
        if last is None:
            when = "throughout"
        elif last < 0:
            when = "at the start"
        else:
            when = f"in steps {max(first, 0)} to {last}"
        texts.append(f"{pattern_text(network, values)} {when}")
    return f"holding {names_text(texts)}"
