"""What a GINsim archive saves is kept whole, or is named with the reason why it is not."""

import zipfile

import pytest

import bnctrl_plugin as bnctrl
from tests.adapters.listening import INPUTS, load_with_notices

pytestmark = pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")
GRAPH = zipfile.ZipFile(INPUTS / "unnamed.zginml").read("GINsim-data/regulatoryGraph.ginml")


@pytest.fixture
def saved(tmp_path):
    """Loads the graph of the inputs with these mutants and states."""

    def load(mutants="", states=""):
        with zipfile.ZipFile(tmp_path / "model.zginml", "w") as archive:
            archive.writestr("GINsim-data/regulatoryGraph.ginml", GRAPH)
            archive.writestr("GINsim-data/mutant", f"<mutantList>{mutants}</mutantList>")
            archive.writestr("GINsim-data/initialState", f"<initialStates>{states}</initialStates>")
        return load_with_notices(tmp_path / "model.zginml")

    return load


def state(name, value, tag="initialState"):
    return f'<{tag} name="{name}" value="{value}"/>'


def mutant(name, *changes):
    parts = [f'<change target="{node}" min="{low}" max="{high}"/>' for node, low, high in changes]
    return f'<mutant name="{name}">{"".join(parts)}</mutant>'


def test_a_state_and_an_input_setting_of_one_name_are_one_state():
    network, notices = load_with_notices(INPUTS / "same_name.zginml")
    assert network.saved_states == {"naive": {"mem": 0, "out_b1": 0, "out_b2": 0, "sig": 1}}
    assert not notices
    assert bnctrl.intervene(network, "out=0", initial="naive").holds == {}


def test_items_of_one_name_are_all_kept(saved):
    network, notices = saved(
        mutant("m", ("mem", 0, 0)) + mutant("m", ("mem", 1, 1)) + mutant("m_2", ("sig", 1, 1)),
        state("s", "mem;0") + state("s", "mem;1") + state("s", "sig;1", "input"),
    )
    assert network.saved_mutants == {"m": {"mem": 0}, "m_3": {"mem": 1}, "m_2": {"sig": 1}}
    assert network.saved_states == {"s": {"mem": 0, "sig": 1}, "s_2": {"mem": 1, "sig": 1}}
    assert '"m" as "m_3"' in notices
    assert '"s" as "s_2"' in notices


def test_halves_that_contradict_each_other_stay_apart(saved):
    network, notices = saved(states=state("s", "sig;0") + state("s", "sig;1", "input"))
    assert network.saved_states == {"s": {"sig": 0}, "s_2": {"sig": 1}}
    assert "share a name" in notices


def test_one_bad_item_costs_only_itself():
    network, notices = load_with_notices(INPUTS / "unnamed.zginml")
    assert list(network.saved_states) == ["naive"]
    assert "<initialState> number 2 has no name" in notices
    network, notices = load_with_notices(INPUTS / "one_bad_mutant.zginml")
    assert network.saved_mutants == {"mem_up": {"mem": 1}}
    assert "\"odd\" gives out the level '-1'" in notices


@pytest.mark.parametrize("value", ["out;0;2", "out;3", "out", "gone;1", "out;x", "mem;0 mem;1"])
def test_a_state_with_a_bad_half_is_not_kept(saved, value):
    network, notices = saved(
        states=state("bad", value) + state("bad", "sig;1", "input") + state("good", "out;1;m")
    )
    assert network.saved_states == {"good": {"out_b1": 1}}
    assert 'saved states: "bad" ' in notices


def test_mutants_that_are_not_supported_and_those_that_hold_nothing():
    network, notices = load_with_notices(INPUTS / "mutants.zginml")
    assert '"mem_up2" has a condition; "out [mem@0]" changes an interaction' in notices
    expected = {"mem_up": {"mem": 1}, "out [0,2]": {}, "wild": {}, "out [0,1]": {"out_b2": 0}}
    assert network.saved_mutants == expected
    assert network.mutant("wild") == network.mutant("out [0,2]") == network
    assert bnctrl.load(bnctrl.convert(network, "json")).saved_mutants == expected


def test_every_mutant_that_is_not_kept_is_named(saved):
    _, notices = saved("".join(mutant(f"m{k}", ("gone", 0, 0)) for k in range(40)))
    assert all(f'"m{k}"' in notices for k in range(40))


def test_priority_classes_are_named():
    _, notices = load_with_notices(INPUTS / "priorities.zginml")
    assert 'not supported among the archive\'s priority classes: "fast"' in notices


def test_a_broken_entry_leaves_the_others(saved):
    network, notices = saved("<mutant", state("s", "mem;1"))
    assert network.saved_states == {"s": {"mem": 1}}
    assert "saved mutants cannot be read" in notices
