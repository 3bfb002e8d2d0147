"""Formats that are known but not read. Naming one is of more use than a syntax error."""

from __future__ import annotations

import re

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.numbers import NUMBER

from .bnet import Bnet
from .text.rows import content_lines, top_lines
from .xml_tree import xml_root

_EXPORT = "Save it as SBML-qual or BNET in its own tool, or with bioLQM"
_BY_NETWORKX = (
    "It has no rules. Read it with networkx, and call bnctrl.load(graph, family='majority'); or "
    "save its edges in the columns source, target and any weight"
)
_AS_EDGES = (
    "It has no rules. With one target on each line and the header 'source relation target', it is "
    "read as a list of edges, which get their rules from signs or from {family}"
)
_RELATION = (
    r"[-+]?1|[-+]|p[pd]|(?:activ|inhib|repress|stimul|up-?reg|down-?reg|positive|negative)[\w-]*"
)

_BINARY = {
    b"PK\3\4": (
        "a zip archive with no GINsim model in it. Unpack it or, if it is a spreadsheet, save "
        "it as CSV"
    ),
    b"\x1f\x8b": "a gzip archive or saved R data. Unpack it or, in R, use BoolNet's saveNetwork",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file. Save the table as CSV",
    b"%PDF-": "a PDF, not a model file",
    b"%%MatrixMarket": "a Matrix Market file. Read it with scipy.io.mmread, and load the matrix",
    **dict.fromkeys(
        (b"% sym ", b"% asym "),
        "a KONECT graph, in which 'sym' means undirected. Remove the lines that start with %",
    ),
    b"MATLAB 5.0 MAT": "a MATLAB file. Write the rules as text, or the weights as CSV",
}
_XML_ROOTS = {
    "graphml": f"a GraphML graph. {_BY_NETWORKX}",
    "graph": f"an XGMML graph. {_BY_NETWORKX}",
    "gexf": f"a GEXF graph. {_BY_NETWORKX}",
    "sbgn": "an SBGN map. CaSQ makes SBML-qual from it",
    "pnml": f"a Petri net in PNML. {_EXPORT}",
    "analysisinput": "BioModelAnalyzer's XML. Export the model as JSON there",
    "model": "BioModelAnalyzer's XML, or a CellML model. Export the former as JSON",
    "html": "a web page. Download the raw model file instead",
}
# Each pattern is looked for in the first lines, without their comments and quotes.
_TEXTS = {
    r"version https://git-lfs": "a Git LFS pointer. Fetch the file itself with git lfs pull",
    r"\s*cells\s*:\s*\[": "a Jupyter notebook, not a model file",
    r"\A\s*[{\[]": (
        "JSON, but not from bnctrl, PyBoolNet or BioModelAnalyzer. For a dict of rules, pass "
        "the parsed JSON to bnctrl.load"
    ),
    r"\s*(?:strict\s+)?(?:di)?graph\b[^,=\n]*\{": f"a Graphviz graph. {_BY_NETWORKX}",
    r"\s*graph\s*\[|\*(?:vertices|network)": f"a GML or Pajek graph. {_BY_NETWORKX}",
    r"\s*\$\w+\s*=|.{0,99}\.istate\s*=": (
        "a MaBoSS .cfg. Give the .bnd as the model, and this as {cfg}"
    ),
    r"\s*equation\s*:\s*\S+\s*\*=": (
        "a Gitsbe model. Keep only its lines that start with 'equation:', without that word; they "
        "are BooleanNet rules"
    ),
    r"\s*MODULE\s+\w": f"a NuSMV model. {_EXPORT}",
    r"\.(?:model|inputs|names|i\s|o\s)": "a BLIF or PLA circuit. Write its tables as cnet",
    r"\s*\S+\s+\[\s*0\s*,\s*1[\d, ]*\]$": f"a Pint automata network. {_EXPORT}",
    r"[\w^&! ]*(?:[&^]|\s(?:AND|OR)\s)[\w^&! ]*-[>|]\s*\w": (
        "in the style of BoolSim, with each condition before its target; expected the target, a "
        "comma and then its rule. bioLQM converts BoolSim files"
    ),
    r"[\w!+]+(?:=|<-)\w[\w!+]*,[\w!+]+(?:=|<-)\w": (
        "a table of networks from caspo or CellNOpt. Export one of them as SBML-qual or BNET"
    ),
    rf"\s*\w\S*[\s,;]+(?:{_RELATION})[\s,;]+\d*[^\W\d]\S*(?:\s+\w\S*)*$": (
        f"a signed graph, as in SIF. {_AS_EDGES}"
    ),
}


class Unsupported:
    """Reads nothing: it names a format that bnctrl does not read, and the way forward."""

    priority = 85

    def unpack(self, data: bytes) -> None:
        for mark, verdict in _BINARY.items():
            if data.startswith(mark):
                raise InputError(f"this is {verdict}")

    def sniff(self, text: str) -> bool:
        return self._verdict(text) is not None

    def read(self, text: str, **_: object) -> Network:
        """Whatever the options are, the format is the first thing to put right."""
        verdict = self._verdict(text) or "not read"
        for name in ("cfg", "family"):
            verdict = verdict.replace(f"{{{name}}}", option(name))
        raise InputError(
            f"this is {verdict}",
            None,
            next(content_lines(text), (1, ""))[0],
            1,
        )

    def _verdict(self, text: str) -> str | None:
        if (root := xml_root(text)) is not None:
            return _XML_ROOTS.get(
                root.lower(),
                f"XML with the root <{root}>, but neither SBML-qual nor GINML. {_EXPORT}",
            )
        lines = [line[:300] for line in top_lines(text)]
        if _is_table_of_values(lines):
            return (
                "a table of names and numbers, not a model. It may serve as "
                f"{option('thresholds')}, {option('costs')} or a state"
            )
        if Bnet().is_certain(text):
            return None
        if _is_graph_of_relations(lines):
            return f"a graph, as in SIF. {_AS_EDGES}"
        return next(
            (
                x
                for pattern, x in _TEXTS.items()
                if any(
                    re.match(pattern, line, re.IGNORECASE)
                    for line in lines[: 1 if pattern.startswith(r"\A") else None]
                )
            ),
            None,
        )


def _is_graph_of_relations(lines: list[str]) -> bool:
    """Whether each line is a source, a relation that has no sign, and targets, as in SIF."""
    if not lines or any(re.search(r"(?i)[,;=&|!()]|\b(?:and|or|not|xor)\b", x) for x in lines):
        return False
    if all(line.count("\t") > 1 for line in lines):
        return not all(re.fullmatch(_RELATION, line.split("\t")[1]) for line in lines)
    rows = [line.split() for line in lines]
    if len(rows) < 2 or any(len(row) != 3 or row[1] != rows[0][1] for row in rows):
        return False
    return not re.fullmatch(_RELATION, rows[0][1])


def _is_table_of_values(lines: list[str]) -> bool:
    """BNET can hold constants too, but only 0 and 1, and under no such heading."""
    rows = [re.fullmatch(r"\s*\w[^\s,;]*[\s,;]+([-+]?[\d.,]+|\w+)", line) for line in lines]
    first, *cells = [row[1].lower() if row else "?" for row in rows] or ["?"]
    has_heading = first.rstrip("s") in ("value", "state", "level", "threshold", "theta", "cost")
    cells += [] if has_heading else [first]
    are_numbers = bool(cells) and all(NUMBER.fullmatch(x) for x in cells)
    return are_numbers and (has_heading or not {*cells} <= {"0", "1"})
