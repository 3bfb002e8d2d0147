"""All that an SBML-qual document may hold without a notice.

Harmless are notes, RDF and layouts, compartments, names and units. The sign and the threshold of an
input only describe a rule that the function terms give in full, as the standard has it.
"""

from __future__ import annotations

from collections.abc import Collection

from ..accounting.fixed_names import ElementType, Leftovers, Schema, Vocabulary
from ..xml_tree import Element

_OPERATORS = "and or xor not implies eq neq lt leq gt geq plus minus times divide min max"
_EXPRESSIONS = "apply ci cn csymbol true false piecewise semantics"
_UNITS = "substanceUnits timeUnits volumeUnits areaUnits lengthUnits extentUnits"
# The attributes by which SBML's core and its comp package give something a value.
_ASSIGNING = ("symbol", "variable", "species", "idRef")


def _sbase(
    attributes: str = "",
    children: str = "",
    harmless_attributes: str = "",
    harmless_children: str = "",
    spells_rule: bool = False,
) -> ElementType:
    """The type of an SBML element, with what the standard allows on every one."""
    return ElementType(
        Vocabulary(attributes, f"id name metaid sboTerm {harmless_attributes}"),
        Vocabulary(f"annotation {children}", f"notes {harmless_children}"),
        spells_rule=spells_rule,
    )


def _mathml(children: str = "", attributes: str = "", has_text: bool = False) -> ElementType:
    """The type of a MathML element."""
    return ElementType(
        Vocabulary(attributes, "id class style type units encoding"),
        Vocabulary(children),
        has_text=has_text,
        spells_rule=True,
    )


_SCHEMA: Schema = {
    "sbml": _sbase(children="model", harmless_attributes="level version required schemaLocation"),
    "model": _sbase(
        children="listOfQualitativeSpecies listOfTransitions",
        harmless_attributes=_UNITS,
        harmless_children="listOfCompartments listOfLayouts listOfUnitDefinitions",
    ),
    "listOfQualitativeSpecies": _sbase(children="qualitativeSpecies"),
    "qualitativeSpecies": _sbase("id maxLevel initialLevel constant", "", "compartment"),
    "listOfTransitions": _sbase(children="transition"),
    "transition": _sbase(children="listOfInputs listOfOutputs listOfFunctionTerms"),
    "listOfInputs": _sbase(children="input"),
    "input": _sbase("qualitativeSpecies transitionEffect thresholdLevel sign essential"),
    "listOfOutputs": _sbase(children="output"),
    "output": _sbase("qualitativeSpecies transitionEffect"),
    "listOfFunctionTerms": _sbase(children="defaultTerm functionTerm", spells_rule=True),
    "defaultTerm": _sbase("resultLevel", spells_rule=True),
    "functionTerm": _sbase("resultLevel", "math", spells_rule=True),
    "annotation": ElementType(
        children=Vocabulary("realName", "RDF listOfLayouts listOfRenderInformation extension"),
        has_text=True,
        is_commentary=True,
    ),
    "realName": ElementType(Vocabulary("json", "label")),
    "math": _mathml(_EXPRESSIONS),
    "apply": _mathml(f"{_OPERATORS} {_EXPRESSIONS}"),
    "piecewise": _mathml("piece otherwise"),
    "piece": _mathml(_EXPRESSIONS),
    "otherwise": _mathml(_EXPRESSIONS),
    "semantics": ElementType(
        Vocabulary(harmless="id class style encoding definitionURL"),
        Vocabulary(_EXPRESSIONS, "annotation annotation-xml"),
        spells_rule=True,
    ),
    "ci": _mathml(has_text=True),
    "cn": _mathml(attributes="base", has_text=True),
    "csymbol": _mathml(attributes="definitionURL", has_text=True),
    **dict.fromkeys(["true", "false", *_OPERATORS.split()], _mathml()),
}


def leftovers_of(root: Element, species: Collection[str]) -> Leftovers:
    """What the document has beyond the schema. Raises InputError if that could change the model."""
    for model in root.under("model"):
        for part in model.children:
            if part.tag not in _SCHEMA["model"].children.known:
                _refuse_effects(part, species)
    leftovers = Leftovers("this SBML model")
    leftovers.add_unknown_xml(root, _SCHEMA)
    return leftovers


def _refuse_effects(part: Element, species: Collection[str]) -> None:
    """Refuse submodels, and any event, rule, reaction or assignment that sets a species."""
    pending = [part]
    while pending:
        element = pending.pop()
        pending += element.children
        described = f"<{element.tag}> in <{part.tag}>"
        if element.tag == "submodel":
            raise element.error(f"{described} is not supported; flatten the model first")
        for attribute in _ASSIGNING:
            name = element.optional(attribute)
            if name in species:
                raise element.error(f"{described} acts on {name}, but only transitions are read")
