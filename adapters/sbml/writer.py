"""A network as SBML-qual, in the operators that the field's tools read.

Each species gets one transition, with a function term for each target level above 0. The conditions
of those exclude each other, as the standard asks, so their order does not matter. A name or a label
that other tools would stumble over goes into an annotation, from which our reader restores it.
"""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from xml.sax.saxutils import quoteattr

from bnctrl_plugin.errors import listing, notify
from bnctrl_plugin.model.networks.formulas import target_conditions
from bnctrl_plugin.model.networks.levels import range_of
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.networks.nodes import label_of, nodes_of, species_in
from bnctrl_plugin.model.rules.rule import Rule

from ..names import KEYWORDS, plain_names, unused
from ..terms import Term, term_of
from .math_writer import MathWriter

_OPENING = """<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1"
 xmlns:qual="http://www.sbml.org/sbml/level3/version1/qual/version1" qual:required="true">
<model>"""
_COMPACT_OPERATORS = ("xor", "at_least", "weighted", "times")
# The characters that XML cannot hold, even escaped.
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_model(network: Network) -> str:
    """The SBML document of a network whose rules are all known."""
    ids = plain_names(network)
    shown = _shown_labels(network, ids)
    cell = unused("cell", set(ids.values()))
    lines = [
        _OPENING,
        f'<listOfCompartments><compartment id="{cell}" constant="true"/></listOfCompartments>',
        "<qual:listOfQualitativeSpecies>",
    ]
    # An input with a stated value is a constant species. Any other gets a transition, since some
    # tools take a species without one for an unknown function.
    stated = network.input_values.keys() & network.inputs
    changing = []
    for name in network.species:
        is_constant = stated.issuperset(nodes_of(network, name))
        lines.append(_species(network, name, ids[name], cell, is_constant, shown.get(name)))
        if not is_constant:
            changing.append(name)
    lines.append("</qual:listOfQualitativeSpecies>")
    if changing:
        transitions = _transitions(network, dict(target_conditions(network, changing)), ids)
        lines += ["<qual:listOfTransitions>", *transitions, "</qual:listOfTransitions>"]
    return "\n".join([*lines, "</model>", "</sbml>", ""])


def _shown_labels(network: Network, ids: Mapping[str, str]) -> dict[str, str]:
    """The labels that are safe as names, by which AEON and BoolNet know a species."""
    labels = {name: label for name in network.species if (label := label_of(network, name))}
    as_read = {name: re.sub("[^A-Za-z0-9]", "_", label) for name, label in labels.items()}
    uses = Counter([*as_read.values(), *ids.values()])
    return {
        name: labels[name]
        for name, word in as_read.items()
        if uses[word] == 1
        and word.lower() not in KEYWORDS
        and not word.isdigit()
        and not _NOT_XML.search(labels[name])
    }


def _species(
    network: Network, species: str, id: str, cell: str, is_constant: bool, shown_label: str | None
) -> str:
    """The element of one species."""
    nodes = nodes_of(network, species)
    tag = f'<qual:qualitativeSpecies qual:id="{id}" qual:compartment="{cell}"'
    tag += f' qual:maxLevel="{len(nodes)}" qual:constant="{str(is_constant).lower()}"'
    if is_constant:
        tag += f' qual:initialLevel="{range_of(nodes, network.input_values).low}"'
    if shown_label:
        tag += f" qual:name={quoteattr(shown_label)}"
    hidden_label = "" if shown_label else _NOT_XML.sub("\ufffd", label_of(network, species))
    if species == id and not hidden_label:
        return f"{tag}/>"
    note = f'<bnctrl:realName xmlns:bnctrl="urn:bnctrl" json={quoteattr(json.dumps(species))}'
    if hidden_label:
        note += f" label={quoteattr(hidden_label)}"
    return f"{tag}><annotation>{note}/></annotation></qual:qualitativeSpecies>"


def _transitions(
    network: Network, conditions: Mapping[str, Sequence[Rule]], ids: Mapping[str, str]
) -> Iterator[str]:
    """The lines of the transitions, given each species' condition for each level from 1."""
    math = MathWriter(network, ids)
    taken = set(ids.values())
    compact = []
    for species, rules in conditions.items():
        written = [term_of(species, rule, if_long=_COMPACT_OPERATORS) for rule in rules]
        if any(is_compact for _, is_compact in written):
            compact.append(species)
        transition_id = unused(f"tr_{ids[species]}", taken)
        yield f'<qual:transition qual:id="{transition_id}">'
        if regulators := species_in(network, (node for rule in rules for node in rule.inputs)):
            yield "<qual:listOfInputs>"
            yield from (_arc("input", ids[name], "none") for name in regulators)
            yield "</qual:listOfInputs>"
        yield f"<qual:listOfOutputs>{_arc('output', ids[species], 'assignmentLevel')}"
        yield "</qual:listOfOutputs><qual:listOfFunctionTerms>"
        yield from _function_terms([term for term, _ in written], math)
        yield "</qual:listOfFunctionTerms></qual:transition>"
    if compact:
        notify(
            f"the rules of {listing(compact, 5)} are too long for and, or and not alone, and "
            "use xor or sums, which AEON and BoolNet refuse or misread"
        )


def _function_terms(terms: Sequence[Term], math: MathWriter) -> Iterator[str]:
    """The lines for the conditions of the levels from 1. One that always holds is the default."""
    default = next((level for level, term in enumerate(terms, 1) if term.kind == "true"), 0)
    yield f'<qual:defaultTerm qual:resultLevel="{default}"/>'
    for level, term in enumerate(terms, 1):
        if term.kind not in ("true", "false"):
            yield f'<qual:functionTerm qual:resultLevel="{level}">'
            yield math.element(term)
            yield "</qual:functionTerm>"


def _arc(kind: str, species: str, effect: str) -> str:
    """An <input> or an <output>."""
    return f'<qual:{kind} qual:qualitativeSpecies="{species}" qual:transitionEffect="{effect}"/>'
