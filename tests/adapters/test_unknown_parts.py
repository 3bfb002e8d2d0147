"""An unknown part, put into each place of a sample, is named by a notice or by a refusal."""

import json
import re
import zipfile

import pytest

import bnctrl_plugin as bnctrl
from tests.adapters.listening import load_with_notices

SBML = """<sbml xmlns:qual="urn:qual" level="3"><model><annotation></annotation>
<qual:listOfQualitativeSpecies><qual:qualitativeSpecies qual:id="a" qual:maxLevel="2"/>
<qual:qualitativeSpecies qual:id="b"/></qual:listOfQualitativeSpecies>
<qual:listOfTransitions><qual:transition>
<qual:listOfInputs><qual:input qual:qualitativeSpecies="a" qual:sign="positive"/>
</qual:listOfInputs>
<qual:listOfOutputs><qual:output qual:qualitativeSpecies="b"/></qual:listOfOutputs>
<qual:listOfFunctionTerms><qual:defaultTerm qual:resultLevel="0"/>
<qual:functionTerm qual:resultLevel="1"><math><semantics><piecewise>
<piece><true/><apply><geq/><ci>a</ci><cn>1</cn></apply></piece><otherwise><false/></otherwise>
</piecewise></semantics></math></qual:functionTerm>
</qual:listOfFunctionTerms></qual:transition></qual:listOfTransitions></model></sbml>
"""
GINML = """<gxl><graph class="regulatory" nodeorder="a b c">
<node id="a" maxvalue="2" input="true"/>
<node id="b" maxvalue="1"><parameter idActiveInteractions="a:b" val="1"/></node>
<node id="c" maxvalue="1"><value val="1"><exp str="b"/></value></node>
<edge id="a:b" from="a" to="b" minvalue="1"/><edge id="b:c" from="b" to="c" sign="positive"/>
</graph></gxl>
"""
ENTRIES = {
    "regulatoryGraph.ginml": GINML,
    "mutant": """<perturbationConfig><listOfPerturbations><mutant name="m">
        <change target="b" min="0" max="0"/></mutant></listOfPerturbations></perturbationConfig>""",
    "initialState": """<initialStates><initialState name="s" value="b;1"/>
        <input name="i" value="a;1"/></initialStates>""",
    "reg2dyn_parameters": '<simulationParameters><parameter name="p"/></simulationParameters>',
}
BMA = """{"Model": {"Name": "m",
"Variables": [{"Id": 1, "RangeFrom": 0, "RangeTo": 1, "Formula": "1"}],
"Relationships": [{"Id": 2, "FromVariable": 1, "ToVariable": 1, "Type": "Activator"}]},
"Layout": {"Variables": [{"Id": 1, "Name": "a", "PositionX": 3}], "Containers": []}}
"""
BND = 'node a { description = "first"; logic = 1; }\n'
AEON = "#name:m\n#position:a:1,2\n#! layout: a: 1\n# A remark: it is prose.\na -> b\n$b: a\n"


def said_of(source, **options):
    """The notices on a model, or the reason why it is refused."""
    try:
        return load_with_notices(source, **options)[1]
    except bnctrl.InputError as error:
        return str(error)


def with_unknown_parts(xml):
    """The text with an attribute, an element or a text called zork, in each element in turn."""
    for tag in re.finditer(r"<([\w:]+)([^>]*?)(/?)>", xml):
        name, attributes, is_empty = tag.groups()
        end = f"</{name}>" if is_empty else ""
        changes = [f'{attributes} zork="1">', f"{attributes}><zork/>"]
        if name != "annotation":
            changes.append(f"{attributes}>zork")
        for change in changes:
            yield f"{xml[: tag.start()]}<{name}{change}{end}{xml[tag.end() :]}"


def packed(path, entries):
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in entries.items():
            archive.writestr(f"GINsim-data/{name}", text)
    return path


def test_the_samples_are_read_in_silence(tmp_path):
    archive = packed(tmp_path / "model.zginml", ENTRIES | {"biblio": "<biblio/>", "": ""})
    for source in (SBML, GINML, archive, BMA, BND, AEON):
        assert said_of(source) == ""


@pytest.mark.parametrize("sample", [SBML, GINML], ids=["sbml", "ginml"])
def test_in_each_element(sample):
    texts = list(with_unknown_parts(sample))
    assert len(texts) >= 30
    for text in texts:
        assert "zork" in said_of(text), text


@pytest.mark.parametrize("entry", ENTRIES)
def test_in_each_element_of_an_archive(entry, tmp_path):
    for text in with_unknown_parts(ENTRIES[entry]):
        assert "zork" in said_of(packed(tmp_path / "model.zginml", ENTRIES | {entry: text})), text


@pytest.mark.parametrize("entry", ["zork", "old/mutant", "old/regulatoryGraph.ginml"])
def test_a_further_entry(entry, tmp_path):
    assert entry in said_of(packed(tmp_path / "model.zginml", ENTRIES | {entry: GINML}))


def test_in_each_object_of_bma():
    openings = [match.end() for match in re.finditer("{", BMA)]
    assert len(openings) == 6
    for place in openings:
        assert "zork" in said_of(f'{BMA[:place]}"zork": 1, {BMA[place:]}')


def test_queries_of_bma_are_named_if_there_are_any():
    for states, is_named in (([], False), ([{"name": "A"}], True)):
        document = json.loads(BMA) | {"ltl": {"states": states, "operations": []}}
        assert ("ltl" in said_of(json.dumps(document) + "\n")) == is_named


def test_the_xml_of_bma_is_refused():
    assert "BioModelAnalyzer's XML" in said_of("<AnalysisInput><Variables/></AnalysisInput>\n")


@pytest.mark.parametrize(
    "cfg",
    [
        "zork = 1;",
        "a.zork = 1;",
        "$zork = 1;",
        "zork.istate = 1;",
        "[a, zork].istate = 1 [0, 1];",
        "zork a.istate = 1;",
        "a.istate = zork;",
        "zork;",
        "zork=1",
    ],
)
def test_in_a_cfg(cfg):
    usual = "time_tick = 1; sample_count = 1; thread_count = 1; display_traj = 0; a.refstate = 0;"
    said = said_of(BND, cfg=usual + cfg if ";" in cfg else cfg)
    assert "zork" in said or "expected one node" in said


@pytest.mark.parametrize(
    "text",
    [
        BND.replace("logic", "zork = 1; logic"),
        BND.replace("logic", 'zork = "text"; logic'),
        BND.replace("= 1", "= zork(1)"),
        AEON + "#!zork:a:true\n",
        AEON + "#! zork\n",
        AEON + "#zork:a\n",
        AEON + "$a: zork\n",
    ],
)
def test_in_a_text_format(text):
    assert "zork" in said_of(text)


def in_model(part):
    return SBML.replace("</model>", f"{part}</model>")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SBML.replace("maxLevel", "maxlevel"), "maxlevel .* looks like maxLevel"),
        (SBML.replace('qual:id="b"', 'qual:id="b" initalLevel="1"'), "looks like initialLevel"),
        (SBML.replace('qual:id="a"', 'qual:id="a" maxLevel="1"'), "contradicts its other maxLevel"),
        (SBML.replace('qual:id="a"', 'qual:id="a" constant="yes"'), "must be true or false"),
        (SBML.replace("listOfTransitions", "group"), "<group> in <model>"),
        (SBML.replace("qual:sign", 'transitionEffect="add" qual:sign'), "'add' is not known"),
        (SBML.replace("<cn>", '<cn base="2">'), "base other than 10"),
        (in_model("<transition/>"), "<transition> in <model>"),
        (in_model('<listOfEvents><eventAssignment variable="b"/></listOfEvents>'), "acts on b"),
        (in_model("<listOfSubmodels><submodel/></listOfSubmodels>"), "flatten"),
        (GINML.replace("minvalue", "minValue"), "looks like minvalue"),
        (GINML.replace('minvalue="1"', 'effects="two:positive"'), "found 'two:positive'"),
        (GINML.replace('input="true"', 'input="yes"'), "must be true or false"),
        (GINML.replace("<parameter", "<paramter"), "looks like parameter"),
        (BMA.replace("Formula", "Formulae"), "looks like formula"),
        (BMA.replace('"Formula"', '"Function": "0", "Formula"'), "differ"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_what_could_change_the_model_is_refused(text, message):
    with pytest.raises(bnctrl.InputError, match=message):
        bnctrl.load(text)


@pytest.mark.parametrize("cfg", ["max_tme = 5;", "a.isstate = 1;"])
def test_a_slip_in_a_cfg_is_refused(cfg):
    with pytest.raises(bnctrl.InputError, match="looks like"):
        bnctrl.load(BND, cfg=cfg)


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        (SBML.replace('Species="a"', 'Species="gone"'), "no species 'gone'"),
        (re.sub("<qual:output [^>]*>", "", SBML), "transitions without outputs"),
        (GINML.replace('minvalue="1"', 'minvalue="1" maxvalue="1"'), "maxvalue of the edges a:b"),
        (GINML.replace('id="c"', 'id="c" input="true"'), "the rules of the inputs c"),
        (GINML.replace("a b c", "a b c d"), "nodeorder, the names d"),
        (GINML.replace("</gxl>", '<graph class="dynamical"/></gxl>'), "class dynamical"),
        (BMA.replace('"RangeFrom"', '"Name": "b", "RangeFrom"'), "names a for the id 1"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_known_part_that_has_no_effect_is_named(text, notice):
    assert notice in load_with_notices(text)[1]
