"""Files as AEON writes and reads them, against AEON itself."""

import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin.model.networks.completions import parametrised
from tests.adapters.listening import INPUTS, load_with_notices
from tests.helpers import assert_same_rules

aeon = pytest.importorskip("biodivine_aeon")
pytestmark = pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")


def test_a_species_that_only_inhibits_itself_oscillates():
    (found,) = bnctrl.attractors(INPUTS / "selfneg.sbml", update="asynchronous")
    assert found.levels == {"a": (0, 1), "b": (0, 1)}


def test_a_named_function_is_unknown():
    assert bnctrl.load(INPUTS / "named_function.sbml").unknown == ("b",)


def our_dynamics(network, names):
    """For each completion, the next state of each state."""
    model = parametrised(network, tables=True)
    found = set()
    for choice in range(1 << len(model.parameters)):
        values = {name: choice >> k & 1 for k, name in enumerate(model.parameters)}
        if all(condition.evaluate(values) for condition in model.conditions):
            found.add(table(model.completed(values), names))
    return found


def table(network, names):
    states = [
        {name: row >> k & 1 for k, name in enumerate(names)} for row in range(1 << len(names))
    ]
    return tuple(int(network.rules[name].evaluate(state)) for state in states for name in names)


@pytest.mark.parametrize(
    "text",
    [
        *(f"a {arrow} a" for arrow in ("->", "-|", "-?", "->?", "-|?", "-??")),
        "a -> a\na -> b\n$b: a | f(a)",
        "a -> a\na ->? b\n$b: a & p",
        "a -> a\na -> b\n$b: a & p",
        "a -?? b\nb -? a\n$a: f(b)\n$b: !f(!a)",
        "a -> a\na -? b\nb -|? b\n$b: f(a & !b, g(b)) ^ a",
    ],
)
def test_its_sbml_has_the_same_completions(text):
    theirs = aeon.BooleanNetwork.from_aeon(text)
    names = theirs.variable_names()
    colours = aeon.AsynchronousGraph(theirs).mk_unit_colors()
    expected = {table(bnctrl.load(colour.instantiate(theirs)), names) for colour in colours}
    assert our_dynamics(bnctrl.load(theirs.to_sbml() + "\n"), names) == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<csymbol>f", '<csymbol definitionURL="delay">f', "<csymbol> 'f' is not supported"),
        ("<csymbol>f", "<csymbol>a", "a is a species"),
        ('maxLevel="1"', 'maxLevel="2"', "only among Boolean species"),
        ("<or/>", "<or/><apply><csymbol>f</csymbol></apply>", "different numbers of arguments"),
    ],
)
def test_functions_that_are_refused(old, new, message):
    text = (INPUTS / "named_function.sbml").read_text().replace(old, new)
    with pytest.raises(bnctrl.InputError, match=message):
        bnctrl.load(text + "\n")


@pytest.mark.parametrize(
    "text",
    [
        (INPUTS / "capital_false.aeon").read_text(),
        "a -> b\n$b: (a | False) & True\n",
        "True -?? b\n$b: True\n",
        "true -?? b\n$b: !true\n",
        "TRUE -> b\n$b: TRUE\n",
    ],
)
def test_constants_are_those_of_aeon(text):
    theirs = aeon.BooleanNetwork.from_aeon(text)
    ours = bnctrl.load(text)
    for name in theirs.variable_names():
        function = str(theirs.get_update_function(name))
        if function in ("true", "false", "!true"):
            assert str(ours.rules[name]) == str(int(function == "true"))
    assert_same_rules(ours, bnctrl.load(theirs))


def test_a_constant_that_aeon_takes_for_a_parameter_gets_a_notice():
    network, notices = load_with_notices("$c: FALSE\n")
    assert_same_rules(network, bnctrl.load({"c": 0}))
    assert "FALSE is read as a constant" in notices
    assert aeon.BooleanNetwork.from_aeon("$c: FALSE").explicit_parameter_names() == ["FALSE"]


def test_a_function_that_is_named_like_a_constant_survives():
    network = bnctrl.load("$c: TRUE()\n")
    assert bnctrl.load(bnctrl.convert(network, "aeon")).unknown == ("c",)


@pytest.mark.parametrize(
    "text",
    [
        "a -| b\n$b: a",
        "a -> b\nc -> b\n$b: c & !a",
        "a -> b\nc -| b\n$b: !(!a | c)",
        "a -| b\n$b: !a",
    ],
)
def test_a_sign_that_aeon_finds_broken_gets_a_notice(text):
    try:
        aeon.AsynchronousGraph(aeon.BooleanNetwork.from_aeon(text))
        is_broken = False
    except RuntimeError:
        is_broken = True
    assert ("from a to b" in load_with_notices(text + "\n")[1]) == is_broken
