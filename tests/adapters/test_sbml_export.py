"""The SBML that we write keeps to the forms that bioLQM reads rightly, and means the same."""

import operator
import random
from itertools import product
from xml.etree import ElementTree

import pytest

import bnctrl_plugin as bnctrl
from tests.adapters.listening import INPUTS
from tests.brute_force import seeds
from tests.helpers import assert_same_rules, step
from tests.levels.brute_force import random_level_model

pytestmark = pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")


def checked_export(source):
    """The model as SBML, which has no `not`, and no `or` of more than two."""
    text = bnctrl.convert(source, "sbml")
    for element in ElementTree.fromstring(text).iterfind(".//{*}apply"):
        name = element[0].tag.rpartition("}")[2]
        assert name != "not"
        assert name != "or" or len(element) == 3
    return text


def target(text, species, levels):
    """The level that libsbml's reading of the file gives a species."""
    import libsbml

    def holds(math):
        parts = [math.getChild(position) for position in range(math.getNumChildren())]
        if math.isRelational():
            compare = {"geq": operator.ge, "lt": operator.lt, "eq": operator.eq}[math.getName()]
            return compare(levels[parts[0].getName()], parts[1].getInteger())
        return {"and": all, "or": any}[math.getName()](map(holds, parts))

    document = libsbml.readSBMLFromString(text)
    transition = document.getModel().getPlugin("qual").getTransition(f"tr_{species}")
    terms = [term for term in transition.getListOfFunctionTerms() if holds(term.getMath())]
    (term,) = terms or [transition.getDefaultTerm()]
    return term.getResultLevel()


def test_a_negation_and_a_wide_or_above_level_one():
    text = checked_export(INPUTS / "negated_level.mnet")
    assert [target(text, "gene", {"rep": rep, "gene": 1}) for rep in (0, 1)] == [2, 0]
    text = checked_export(INPUTS / "three_way_or.mnet")
    for bits in product((0, 1), repeat=3):
        assert target(text, "gene", dict(zip("pqr", bits), gene=1)) == 2 * any(bits)


def test_random_models_with_levels_keep_to_those_forms():
    for seed in seeds(30):
        checked_export(random_level_model(seed).mnet)


def random_rule(rng, depth):
    if not depth:
        return rng.choice("abcd")
    left, middle, right = (random_rule(rng, depth - 1) for _ in range(3))
    sign = rng.choice(["&", "|", "^", "=>", "<=>"])
    forms = [f"({left} {sign} {right})", f"({left} | {middle} | {right})", "maj(a, !b, c)"]
    return rng.choice(["", "!"]) + rng.choice(forms)


def test_aeon_reads_every_operator_as_it_was_meant():
    import biodivine_aeon as aeon

    for seed in seeds(20):
        rng = random.Random(seed)
        network = bnctrl.load({name: random_rule(rng, 2) for name in "abcd"})
        theirs = aeon.BooleanNetwork.from_sbml(checked_export(network))
        assert_same_rules(bnctrl.load(theirs), network)


def test_a_wide_or_stays_shallow_and_names_each_operand_once():
    text = checked_export({"out": "!(" + " & ".join(f"g{k}" for k in range(1024)) + ")"})
    transition = ElementTree.fromstring(text).find(".//{*}transition")
    assert len(transition.findall(".//{*}ci")) == 1024
    assert transition.find(".//{*}math" + "/{*}apply" * 11) is not None
    assert transition.find(".//{*}math" + "/{*}apply" * 12) is None


def test_negated_sums_and_parities_that_are_too_long_to_spell_out():
    names = [f"g{k}" for k in range(201)]
    rules = {"odd": f"!({' ^ '.join(names)})", "few": f"!maj(!{', '.join(names)})"}
    network = bnctrl.load(rules)
    text = checked_export(network)
    assert "<xor/>" in text
    assert "<plus/>" in text
    again = bnctrl.load(text)
    for on in (0, 99, 100, 101, 102, 103):
        after = step(again, {name: int(k < on) for k, name in enumerate(names)})
        true_arguments = on - 1 if on else 1
        assert (after["odd"], after["few"]) == (1 - on % 2, true_arguments <= 100)
