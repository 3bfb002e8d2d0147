"""Levels on their way out and back in, and in the tools that will read them."""

from itertools import product

import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin.model.networks.network import renamed
from tests.brute_force import seeds
from tests.helpers import ROOT, step
from tests.levels.brute_force import random_level_model

PHAGE = ROOT / "examples" / "lambda_phage.ginml"


def nodes_of(network, name):
    return network.levels.get(name, [name])


def moves_of(network, names):
    """The next levels from each combination of levels."""
    chains, moves = [nodes_of(network, name) for name in names], {}
    for levels in product(*(range(len(chain) + 1) for chain in chains)):
        state = {x: int(k < y) for chain, y in zip(chains, levels) for k, x in enumerate(chain)}
        after = step(network, state)
        moves[levels] = tuple(sum(after[x] for x in chain) for chain in chains)
    return moves


def towards(level, target):
    return level + (target > level) - (target < level)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("format", ["sbml", "mnet", "minibn", "json"])
def test_levels_survive(format):
    for model in map(random_level_model, seeds(40)):
        again = bnctrl.load(bnctrl.convert(model.mnet, format))
        assert moves_of(again, model.names) == model.next
        assert again.levels == bnctrl.load(model.mnet).levels


@pytest.mark.parametrize("format", ["sbml", "mnet"])
def test_a_mutant_keeps_its_range(format):
    for model in map(random_level_model, seeds(20)):
        name = max(model.names, key=model.tops.get)
        for levels in ((0, 1), (1, 2), (1, 1)):
            text = bnctrl.convert(bnctrl.load(model.mnet, mutant={name: levels}), format)
            moves = moves_of(bnctrl.load(text), model.names)
            assert model.held({name: levels}).next.items() <= moves.items()


@pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")
@pytest.mark.parametrize("format", ["sbml", "mnet", "minibn"])
def test_odd_names_come_back(format):
    phage = bnctrl.load(PHAGE)
    names = {x: x.replace("Cro", "κ: 2") for x in (*phage.nodes, *phage.levels)}
    again = bnctrl.load(bnctrl.convert(renamed(phage, names), format))
    assert moves_of(again, [names[x] for x in phage.species]) == moves_of(phage, phage.species)


@pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")
def test_sbml_keeps_the_label_and_the_stated_level_of_a_species():
    plain = bnctrl.load("out <- dose:2\n")
    labels = {x: x.replace("dose", "EGF") for x in plain.levels["dose"]}
    network = bnctrl.Network(plain.rules, labels, {"dose_b1": 1, "dose_b2": 0}, levels=plain.levels)
    again = bnctrl.load(bnctrl.convert(network, "sbml"))
    assert (again.labels, again.input_values) == (network.labels, network.input_values)


def test_libsbml_finds_the_file_valid_and_its_terms_right():
    import libsbml

    def holds(math, levels):
        parts = [math.getChild(k) for k in range(math.getNumChildren())]
        if math.isRelational():
            level, bound = levels[parts[0].getName()], parts[1].getInteger()
            return {"geq": level >= bound, "lt": level < bound, "eq": level == bound}[
                math.getName()
            ]
        values = [holds(x, levels) for x in parts]
        return {"and": all(values), "or": any(values)}[math.getName()]

    for model in map(random_level_model, seeds(15)):
        document = libsbml.readSBMLFromString(bnctrl.convert(model.mnet, "sbml"))
        document.checkConsistency()
        assert document.getNumErrors(libsbml.LIBSBML_SEV_ERROR) == 0
        qual = document.getModel().getPlugin("qual")
        assert {
            x.getId(): x.getMaxLevel() for x in qual.getListOfQualitativeSpecies()
        } == model.tops
        for transition, state in product(qual.getListOfTransitions(), model.states):
            name, levels = transition.getOutput(0).getQualitativeSpecies(), model.values(state)
            terms = [x for x in transition.getListOfFunctionTerms() if holds(x.getMath(), levels)]
            (term,) = terms or [transition.getDefaultTerm()]
            expected = model.values(model.next[state])[name]
            assert towards(levels[name], term.getResultLevel()) == expected


@pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")
def test_aeon_finds_the_attractors_of_the_species_in_the_encoding():
    """AEON refuses SBML with levels, so it gets the model in its own format."""
    import biodivine_aeon as aeon

    with pytest.raises(RuntimeError, match="max level 2"):
        aeon.BooleanNetwork.from_sbml(bnctrl.convert(PHAGE, "sbml"))
    assert aeon.BooleanNetwork.from_sbml(bnctrl.convert(bnctrl.load(PHAGE, encoding=True), "sbml"))
    for model in map(random_level_model, seeds(30)):
        graph = aeon.AsynchronousGraph(
            aeon.BooleanNetwork.from_aeon(bnctrl.convert(model.mnet, "aeon"))
        )
        sizes = [x.vertices().cardinality() for x in aeon.Attractors.attractors(graph)]
        assert sorted(sizes) == sorted(map(len, model.ends("asynchronous")))


def test_minibn_reads_the_file(tmp_path):
    from colomoto.minibn import MultiValuedNetwork

    for model in map(random_level_model, seeds(15)):
        bnctrl.save(model.mnet, tmp_path / "model.mnet")
        theirs = MultiValuedNetwork.load(str(tmp_path / "model.mnet"))
        for name, state in product(model.names, model.states):
            levels, algebra = model.values(state), theirs.ba

            def level_of(symbol):
                return symbol.obj if symbol.is_instanciated() else (symbol.obj, 1)

            targets = [0]
            for assigned, condition in theirs[name]:
                met = {x: levels[level_of(x)[0]] >= level_of(x)[1] for x in condition.symbols}
                values = {x: algebra.TRUE if met[x] else algebra.FALSE for x in met}
                if condition.subs(values).simplify() == algebra.TRUE:
                    targets.append(level_of(assigned)[1])
            assert towards(levels[name], targets[-1]) == model.values(model.next[state])[name]


def test_a_boolean_format_gets_the_encoding_with_a_notice():
    with pytest.warns(bnctrl.Notice, match="bioLQM's encoding"):
        again = bnctrl.load(bnctrl.convert(PHAGE, "bnet"))
    assert (again.nodes, again.levels) == (bnctrl.load(PHAGE).nodes, {})
    assert "Cro_b1" in bnctrl.convert(bnctrl.load(PHAGE, encoding=True), "minibn")


def test_strategies_give_levels():
    plan = bnctrl.reprogram(PHAGE, "CI=2,*=0", "Cro=3", steps=1)
    assert "Cro=3" in str(list(plan.to_strategies()))
    assert "Cro=0" in str(list(bnctrl.intervene(PHAGE, "CI=2", only="Cro").to_strategies()))
