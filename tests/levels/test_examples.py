"""Small multi-valued models on which an answer about the encoding is wrong for the species."""

import json
import re
import warnings
from pathlib import Path

import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin.model.answers.certificate import digest_of
from tests.helpers import ROOT, cli

INPUTS = Path(__file__).parent / "inputs"
PHAGE = ROOT / "examples" / "lambda_phage.ginml"


def test_the_phage_needs_two_of_its_four_species():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = bnctrl.select(PHAGE)
    assert (found.cost, found.lower_bound, len(found.species)) == (2, 2, 2)
    assert "2 of 4 species" in str(found)
    assert {node.partition("_")[0] for node in found.nodes} == set(found.species)
    assert bnctrl.verify(PHAGE, found)


def test_the_encoding_is_answered_about_on_request():
    found = json.loads(cli("select", PHAGE, "--encoding", "--json").stdout)
    assert (found["cost"], found["question"]["encoding"]) == (4, True)
    assert "4 of 7 nodes" in str(bnctrl.select(bnctrl.load(PHAGE, encoding=True)))
    _, *claims = bnctrl.verify(PHAGE, found).claims
    told = {(x.verdict, "in the Boolean encoding" in x.claim) for x in claims}
    assert told == {("confirmed", True)}


@pytest.mark.parametrize(
    ("verb", "arguments"),
    [
        (bnctrl.check, {"nodes": ["CI_b2", "Cro_b1"]}),
        (bnctrl.select, {"exclude": iter(["Cro_b1"])}),
        (bnctrl.steer, {"initial": "*=0", "target": "CI_b1=0,CI_b2=1"}),
    ],
)
def test_a_question_about_single_nodes_is_about_the_encoding(verb, arguments):
    with pytest.warns(bnctrl.Notice, match="about the Boolean encoding"):
        found = verb(PHAGE, **arguments)
    assert found.to_json()["question"]["encoding"] is True
    assert "Cro_b1" not in found.nodes or verb is not bnctrl.select


def test_no_attractor_stands_for_no_level():
    assert len(bnctrl.attractors(INPUTS / "graded_input.ginml")) == 3
    assert len(bnctrl.pin(INPUTS / "graded_input.ginml").fixed_points) == 3


def test_a_graded_input_is_an_input():
    with pytest.raises(bnctrl.Impossible):
        bnctrl.intervene(INPUTS / "level_input.mnet", "T=0", keep_inputs=True)
    for target in ("I<=1 | Y", "I!=2 | Y"):
        found = bnctrl.intervene(INPUTS / "mv_input.mnet", target, "asynchronous", keep_inputs=True)
        assert found.actions == ()


def test_a_knock_out_is_level_zero():
    with pytest.raises(bnctrl.Impossible):
        bnctrl.intervene(INPUTS / "partial_ko.ginml", "T=1", knock_outs_only=True)
    assert "Hold X at 1" in str(bnctrl.intervene(INPUTS / "partial_ko.ginml", "T=1"))


@pytest.mark.parametrize("max_size", [None, 1])
def test_a_species_counts_once(max_size):
    found = bnctrl.intervene(INPUTS / "one_gene.mnet", "out=1", max_size=max_size)
    assert (found.actions, found.cost) == (("dose=3",), 1)


def test_the_target_is_held_only_on_request():
    assert "CI" not in bnctrl.intervene(PHAGE, "CI<=1").species
    assert ("CI=0",) in bnctrl.intervene(
        PHAGE, "CI<=1", hold_target=True, limit=None
    ).alternative_actions


def test_the_holds_of_an_answer_can_be_given_back():
    found = bnctrl.intervene(PHAGE, "CI=2", knock_outs_only=True)
    assert (found.actions, found.holds) == (("Cro=0",), {"Cro_b1": 0})
    assert str(found).startswith("Knock out Cro:")
    assert bnctrl.intervene(PHAGE, "CI=2", holds=found.holds).actions == found.actions


def test_no_node_of_the_encoding_is_in_a_picture_a_report_or_a_data_frame(tmp_path):
    results = [
        *(verb(PHAGE) for verb in (bnctrl.info, bnctrl.select, bnctrl.pin, bnctrl.link)),
        bnctrl.attractors(PHAGE, update="asynchronous"),
        bnctrl.check(PHAGE, "CI"),
        bnctrl.reprogram(PHAGE, "CI=2,*=0", "Cro=3"),
        bnctrl.simulate(PHAGE, runs=10),
        bnctrl.intervene(PHAGE, "CI=2", limit=None),
    ]
    assert "Cro oscillates between 2 and 3" in str(results[4])
    for found in results:
        bnctrl.report(found, tmp_path / "report.html")
        page = re.sub(r"(?s)<script.*?</script>", "", (tmp_path / "report.html").read_text("utf-8"))
        assert "<svg" in page
        assert not re.search(r"(CI|Cro)_b\d", page + found.to_pandas().to_string()), found


def test_a_forged_answer_about_species_is_refuted():
    content = bnctrl.select(PHAGE, encoding=True).to_json()
    content["question"]["encoding"] = False
    content["species"] = list(dict.fromkeys(x.partition("_")[0] for x in content["nodes"]))
    assert bnctrl.verify(PHAGE, content | {"digest": digest_of(content)}).valid is False


GRADED = """
I:1 <- I:1 & !I:2
I:2 <- I:2
X:1 <- I:1
X:3 <- I:2 & !Y:2
Y:1 <- X:1
Y:2 <- X:3
T <- X:2 & !X:3
"""


def test_a_star_leaves_a_range_alone():
    assert len(bnctrl.reprogram(PHAGE, "CI=2,*=0", "Cro=2..3,*=0", stay=True).flips) == 3
    assert bnctrl.intervene(PHAGE, "Cro>=2,*=0", holds="CI=0")
    assert len(bnctrl.attractors(GRADED, "I>=1,*=0")) == len(bnctrl.attractors(GRADED, "I>=1")) == 2
    with pytest.warns(bnctrl.Notice, match="picks the level of Cro"):
        assert bnctrl.steer(PHAGE, "Cro>=1,*=0", "N=1").initial["Cro_b2"] == 0
    with pytest.raises(bnctrl.InputError, match="Cro needs one level"):
        bnctrl.steer(PHAGE, "Cro>=1,CI=0,CII=0,N=0", "N=1")


@pytest.mark.parametrize("update", ["synchronous", "asynchronous", "most-permissive"])
def test_a_phenotype_names_the_levels_of_an_input_within_its_range(update):
    for net, inputs in ((GRADED, "I>=1"), (bnctrl.load(GRADED, mutant="I>=1"), None)):
        rows = bnctrl.attractors(net, inputs, update=update, show="T").to_pandas()
        assert sorted(rows["occurs_when"]) == ["I=1", "I=2"]


def test_sentences_keep_to_the_range_of_a_mutant():
    mutant = bnctrl.load(GRADED, mutant="X=1..2")
    assert "X=1, Y=0" in str(bnctrl.simulate(mutant, "X<=1,*=0"))
    assert str(bnctrl.intervene(mutant, "Y=1", holds="X<=1")).startswith("Hold X at 1:")
    with pytest.raises(bnctrl.InputError, match=r"already has X=1\.\.2"):
        mutant.mutant(X=0)
    with pytest.raises(bnctrl.Impossible, match=r"is controlled: T \("):
        bnctrl.reprogram(bnctrl.load(GRADED, mutant="X<=1"), "*=0", "T=1", keep_target=True)


def test_a_saved_set_is_read_by_species(tmp_path):
    (tmp_path / "model.mnet").write_text(GRADED)
    found = bnctrl.select(bnctrl.load(GRADED, mutant="X>=1"), require="X,Y")
    (tmp_path / "set.json").write_text(json.dumps(found.to_json()))
    done = cli("check", "model.mnet", "--nodes", "@set.json", cwd=tmp_path)
    assert (done.returncode, "_b" in done.stdout + done.stderr) == (0, False)


def test_a_state_as_one_digit_for_each_species():
    assert (
        bnctrl.steer(PHAGE, "2000", "-3--").initial
        == bnctrl.steer(PHAGE, "CI=2,*=0", "Cro=3").initial
    )
    with pytest.raises(bnctrl.InputError, match="a digit for each of 4 species"):
        bnctrl.steer(PHAGE, "200", "Cro=3")


@pytest.mark.parametrize("method", ["span", "two_step"])
def test_a_method_that_does_not_apply_names_a_species(method):
    with pytest.raises(bnctrl.NotApplicable, match="the rule of CI is"):
        bnctrl.select(PHAGE, method)


def test_a_controlled_network_is_an_encoding_and_says_so():
    with pytest.warns(bnctrl.Notice, match="about the Boolean encoding"):
        assert bnctrl.load(PHAGE).controlled(["Cro"])[0].encoding
