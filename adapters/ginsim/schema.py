"""All that GINML, and the entries beside it, may hold without a notice.

Harmless are annotations, styles and positions. The sign of an edge only describes what the
parameters give in full. A saved simulation, and the list of a mutant's users, only record which
choices were last made in GINsim's dialogues.
"""

from __future__ import annotations

from ..accounting.fixed_names import ElementType, Schema, Vocabulary


def _holding(children: str, harmless: str = "") -> ElementType:
    """The type of an element that is only a list."""
    return ElementType(Vocabulary(harmless="nodeOrder"), Vocabulary(children, harmless))


GRAPH: Schema = {
    "gxl": _holding("graph"),
    "graph": ElementType(
        Vocabulary("class", "id nodeorder"),
        Vocabulary("node edge", "annotation attr link nodestyle edgestyle"),
    ),
    "node": ElementType(
        Vocabulary("id maxvalue basevalue input", "name"),
        Vocabulary("parameter value", "annotation nodevisualsetting"),
    ),
    "edge": ElementType(
        Vocabulary("id from to minvalue maxvalue effects", "sign"),
        Vocabulary(harmless="annotation edgevisualsetting"),
    ),
    "parameter": ElementType(Vocabulary("val idActiveInteractions"), spells_rule=True),
    "value": ElementType(Vocabulary("val"), Vocabulary("exp"), spells_rule=True),
    "exp": ElementType(Vocabulary("str"), spells_rule=True),
}

# The lists of the other entries. Each item in them is checked by itself, as it costs only itself.
LISTS: Schema = {
    "perturbationConfig": _holding("listOfPerturbations", "mutant listOfUsers"),
    "listOfPerturbations": _holding("", "mutant"),
    "mutantList": _holding("", "mutant"),
    "initialStates": _holding("", "initialState input"),
    "simulationParameters": _holding("parameter", "priorityClassList"),
    "parameter": ElementType(
        Vocabulary(
            harmless="name updating mode breadthFirst maxdepth maxnodes simulationStrategy buildSTG"
        ),
        Vocabulary(harmless="initstates inputs mutant priorityClass"),
    ),
}
