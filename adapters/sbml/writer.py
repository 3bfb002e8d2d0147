"""A network as SBML-qual, in the operators that the field's tools read."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from xml.sax.saxutils import quoteattr

from bnctrl_plugin.errors import listing, notify
from bnctrl_plugin.model.networks.formulas import target_conditions, threshold_of
from bnctrl_plugin.model.networks.levels import range_of
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.networks.nodes import graded, label_of, nodes_of, species_in
from bnctrl_plugin.model.rules.rule import Rule

from ..names import KEYWORDS, plain_names, unused
from ..terms import Term, spell, term_of

_OPENING = """<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1"
 xmlns:qual="http://www.sbml.org/sbml/level3/version1/qual/version1" qual:required="true">
<model>"""
_MATHML = "http://www.w3.org/1998/Math/MathML"
_COMPACT_OPERATORS = ("xor", "at_least", "weighted", "times")
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_model(network: Network) -> str:
    ids = plain_names(network)
    shown = _shown_labels(network, ids)
    cell = unused("cell", set(ids.values()))
    # An input with a stated value is a constant species. Any other gets a transition, since some
    # tools take a species without one for an unknown function.
    stated = network.input_values.keys() & network.inputs
    constants = {x for x in network.species if stated.issuperset(nodes_of(network, x))}
    lines = [
        _OPENING,
        f'<listOfCompartments><compartment id="{cell}" constant="true"/></listOfCompartments>',
        "<qual:listOfQualitativeSpecies>",
        *(
            _species(network, name, ids[name], cell, name in constants, shown.get(name))
            for name in network.species
        ),
        "</qual:listOfQualitativeSpecies>",
    ]
    if changing := [name for name in network.species if name not in constants]:
        transitions = _transitions(network, dict(target_conditions(network, changing)), ids)
        lines += ["<qual:listOfTransitions>", *transitions, "</qual:listOfTransitions>"]
    return "\n".join([*lines, "</model>", "</sbml>", ""])


def _shown_labels(network: Network, ids: Mapping[str, str]) -> dict[str, str]:
    """The labels that are safe as names, by which AEON and BoolNet know a species."""
    labels = {x: label for x in network.species if (label := label_of(network, x))}
    as_read = {x: re.sub("[^A-Za-z0-9]", "_", label) for x, label in labels.items()}
    uses = Counter([*as_read.values(), *ids.values()])
    return {
        x: labels[x]
        for x, name in as_read.items()
        if uses[name] == 1
        and name.lower() not in KEYWORDS
        and not name.isdigit()
        and not _NOT_XML.search(labels[x])
    }


def _species(
    network: Network, species: str, id: str, cell: str, is_constant: bool, name: str | None
) -> str:
    nodes = nodes_of(network, species)
    tag = f'<qual:qualitativeSpecies qual:id="{id}" qual:compartment="{cell}"'
    tag += f' qual:maxLevel="{len(nodes)}" qual:constant="{str(is_constant).lower()}"'
    if is_constant:
        tag += f' qual:initialLevel="{range_of(nodes, network.input_values).low}"'
    if name:
        tag += f" qual:name={quoteattr(name)}"
    label = "" if name else _NOT_XML.sub("\ufffd", label_of(network, species))
    if species == id and not label:
        return f"{tag}/>"
    note = f'<bnctrl:realName xmlns:bnctrl="urn:bnctrl" json={quoteattr(json.dumps(species))}'
    note += f" label={quoteattr(label)}/>" if label else "/>"
    return f"{tag}><annotation>{note}</annotation></qual:qualitativeSpecies>"


def _transitions(
    network: Network, conditions: Mapping[str, Sequence[Rule]], ids: Mapping[str, str]
) -> Iterator[str]:
    summed, taken = [], set(ids.values())
    for species, rules in conditions.items():
        written = [term_of(species, rule, if_long=_COMPACT_OPERATORS) for rule in rules]
        summed += [species] if any(is_compact for _, is_compact in written) else []
        terms = {level: term for level, (term, _) in enumerate(written, 1)}
        default = next((level for level in terms if terms[level].kind == "true"), 0)
        yield f'<qual:transition qual:id="{unused(f"tr_{ids[species]}", taken)}">'
        if regulators := species_in(network, (x for rule in rules for x in rule.inputs)):
            yield "<qual:listOfInputs>"
            yield from (_arc("input", ids[name], "none") for name in regulators)
            yield "</qual:listOfInputs>"
        yield f"<qual:listOfOutputs>{_arc('output', ids[species], 'assignmentLevel')}"
        yield "</qual:listOfOutputs><qual:listOfFunctionTerms>"
        yield f'<qual:defaultTerm qual:resultLevel="{default}"/>'
        for level, term in terms.items():
            if term.kind not in ("true", "false"):
                yield f'<qual:functionTerm qual:resultLevel="{level}">'
                yield f'<math xmlns="{_MATHML}">{_mathml(network, term, ids)}</math>'
                yield "</qual:functionTerm>"
        yield "</qual:listOfFunctionTerms></qual:transition>"
    if summed:
        notify(
            f"the rules of {listing(summed, 5)} are too long for and, or and not alone, and "
            "use xor or sums, which AEON and BoolNet refuse or misread"
        )


def _arc(kind: str, species: str, effect: str) -> str:
    return f'<qual:{kind} qual:qualitativeSpecies="{species}" qual:transitionEffect="{effect}"/>'


def _mathml(network: Network, term: Term, ids: Mapping[str, str]) -> str:
    def number(value: int) -> str:
        return f'<cn type="integer">{value}</cn>'

    def pieces(term: Term, parent: str) -> list[str | Term]:
        if term.kind == "name":
            species, level = threshold_of(network, term.name)
            name = f"<ci>{ids[species]}</ci>"
            if species in graded(network):
                return [f"<apply><geq/>{name}{number(level)}</apply>"]
            return [name if parent == "at_least" else f"<apply><eq/>{name}{number(1)}</apply>"]
        if (term.kind, parent) == ("not", "at_least") and term.parts[0].name in ids:
            return [f"<apply><minus/>{number(1)}<ci>{ids[term.parts[0].name]}</ci></apply>"]
        if term.kind == "at_least":
            end = f"</apply>{number(term.bound)}</apply>"
            summands: list[str | Term] = []
            for x, weight in zip(term.parts, term.weights):
                summands += (
                    [x] if weight == 1 else [f"<apply><times/>{number(weight)}", x, "</apply>"]
                )
            return ["<apply><geq/><apply><plus/>", *summands, end]
        if not term.parts:
            return [f"<{term.kind}/>"]
        return [f"<apply><{term.kind}/>", *term.parts, "</apply>"]

    return "".join(spell(term, pieces))
