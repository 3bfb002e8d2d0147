"""A quick slice of the published models in the folder that BNCTRL_SHARED names."""

import csv
import random

import pytest

import bnctrl_plugin as bnctrl
from benchmarks.intervention_peers import aeon_interventions
from bnctrl_plugin.engines.bdd import diagrams
from bnctrl_plugin.model.networks.network import renamed
from tests.helpers import end_of, random_state

pytestmark = pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")

REFUSED = {
    "boolnet_examplePBN.txt": "probabilistic",
    "boolnet_igf_temporal.txt": "delays",
}
TWINS = [
    ("aeon_fission_yeast.bnet", "aeon_fission_yeast.sbml"),
    ("aeon_fission_yeast.bnet", "aeon_fission_yeast.booleannet.txt"),
    ("biomodels_threshold_ids.sbml", "biomodels_threshold_ids_substituted.sbml"),
    ("boolnet_cellcycle.sbml", "boolnet_cellcycle.txt"),
    ("ginsim_gapD_booleanized.sbml", "ginsim_gapD_multivalued.sbml"),
    ("ginsim_lambda_booleanized.sbml", "ginsim_lambda_multivalued.sbml"),
]


def known_answers(path):
    if not path.exists():
        pytest.skip(f"needs the known answers in {path.name}")
    with open(path, encoding="utf-8") as file:
        return list(csv.DictReader(file))


def reference(shared):
    return known_answers(shared / "models" / "reference.csv")


def equivalent(left, right, nodes):
    """Whether these nodes have the same rules in both networks, by BDD."""
    for name in nodes:
        rules = left.rules[name], right.rules[name]
        inputs = dict.fromkeys(x.inputs[k] for x in rules for k in x.decision_order())
        variable = dict(zip(inputs, diagrams().variables(len(inputs))))
        if len({x.build(diagrams(), [variable[y] for y in x.inputs]) for x in rules}) > 1:
            return False
    return True


def test_minima_and_plans(shared):
    quick = [x for x in reference(shared) if x["seconds"] and float(x["seconds"]) < 1]
    assert len(quick) > 100
    for row in quick[::5]:
        network, rng = bnctrl.load(shared / "models" / f"{row['id']}.bnet"), random.Random(0)
        found = bnctrl.select(network)
        assert len(found.nodes) == found.lower_bound == int(row["lower"]), row["id"]
        start, target = random_state(network, rng), random_state(network, rng)
        assert end_of(bnctrl.steer(network, start, target, found.nodes)) == target


def test_reprogramming(shared):
    known = [x for x in reference(shared) if x["reprogram_size"]]
    assert len(known) > 100
    for row in known[::12]:
        network = bnctrl.load(shared / "models" / f"{row['id']}.bnet")
        ends = [dict(zip(sorted(network.nodes), row[f"reprogram_{x}"])) for x in ("from", "to")]
        plan = bnctrl.reprogram(network, *ends)
        assert (len(plan.nodes), plan.optimal) == (int(row["reprogram_size"]), True), row["id"]
        assert end_of(plan) == plan.target


def test_sbml_files_equal_their_bnet_twins(shared):
    paths = sorted((shared / "models").glob("*.sbml"))
    assert paths
    for path in paths:
        sbml, bnet = bnctrl.load(path), bnctrl.load(path.with_suffix(".bnet"))
        assert equivalent(sbml, bnet, bnet.nodes), path.name
        assert set(sbml.nodes) - set(bnet.nodes) <= set(sbml.inputs)


def test_files_as_other_tools_write_them(shared):
    wild, networks = shared / "wild", {}
    for path in wild.iterdir():
        if path.name in REFUSED:
            with pytest.raises(bnctrl.InputError, match=REFUSED[path.name]):
                bnctrl.load(path)
        elif not path.name.startswith(("MANIFEST", "neet")):
            networks[path.name] = bnctrl.load(path)
    assert REFUSED.keys() <= {path.name for path in wild.iterdir()}
    for left, right in (map(networks.get, pair) for pair in TWINS):
        assert set(left.nodes) == set(right.nodes)
        assert equivalent(left, right, left.nodes)
    thresholds = wild / "neet_s_pombe-nodes.txt"
    assert len(bnctrl.load(wild / "neet_s_pombe-edges.txt", thresholds=thresholds, tie="keep")) == 9


@pytest.mark.parametrize(
    ("name", "lengths", "control_sets"),
    [("li2004_budding", [1] * 7, 14), ("davidich2008_fission", [1] * 12 + [3], 6)],
)
def test_yeast_threshold_networks(shared, yeast, name, lengths, control_sets):
    edges, levels = (
        shared / "threshold" / f"{name}_yeast_{x}.csv" for x in ("edges", "thresholds")
    )
    network = bnctrl.load(edges, thresholds=levels, tie="keep")
    assert [len(x.states) for x in bnctrl.attractors(network)] == lengths
    found = bnctrl.select(network, limit=None)
    assert (len(found.nodes), 1 + len(found.alternatives)) == (6, control_sets)
    assert len(bnctrl.link(network).nodes) == 3
    if "budding" in name:
        assert equivalent(network, yeast, yeast.nodes)
        assert len(bnctrl.attractors(bnctrl.load(edges, thresholds=levels, tie="off"))) == 1


def test_ginsim_files_equal_their_sbml_twins(shared):
    paths, differing = sorted((shared / "formats" / "ginsim").glob("*ginml")), {}
    for path in paths:
        ours, twin = bnctrl.load(path), bnctrl.load(path.with_suffix(".sbml"))
        ours = renamed(ours, {x: x.replace("-", "_") for x in ours.nodes})  # SBML allows no dash.
        assert set(ours.nodes) == set(twin.nodes)
        if nodes := [x for x in ours.nodes if not equivalent(ours, twin, [x])]:
            differing[path.stem] = nodes
            # The twin gives a multi-valued input a transition to its own level. That differs only
            # in the states of the encoding that stand for no level.
            for nodes in (x for x in ours.levels.values() if set(x) & set(differing[path.stem])):
                assert set(nodes) <= set(ours.inputs)
                for level in range(len(nodes) + 1):
                    state = {name: int(k < level) for k, name in enumerate(nodes)}
                    assert {x: twin.rules[x].evaluate(state) for x in nodes} == state
            assert set(differing[path.stem]) <= {x for y in ours.levels.values() for x in y}
    assert (len(paths), sorted(differing)) == (47, ["175", "178"])


def test_published_models_with_levels(shared):
    folder = shared / "formats" / "ginsim"
    rows = known_answers(shared / "formats" / "species.csv")
    assert len(rows) == 33
    for row in rows:
        network = bnctrl.load(next(folder.glob(f"{row['id']}.*ginml")))
        found = bnctrl.select(network)
        assert (found.cost, found.optimal) == (int(row["fewest_species"]), True), row["id"]
        assert bnctrl.verify(network, found), row["id"]
    for name, update, number in (("193", "asynchronous", 9), ("178", "most-permissive", 19)):
        assert len(bnctrl.attractors(next(folder.glob(f"{name}.*ginml")), update=update)) == number


def test_files_of_other_formats(shared):
    folder, faure = shared / "formats", bnctrl.load(shared / "wild" / "pyboolnet_faure.bnet")
    cnet = bnctrl.load(folder / "cana_mammalian.cnet")
    maboss = bnctrl.load(folder / "maboss_cellcycle.bnd", cfg="fast=10,slow=1")
    for network in (cnet, maboss, faure):
        assert [len(x.states) for x in bnctrl.attractors(network)] == [1, 7]
    sizes = {"bma_cancer_tutorial.json": 27, "boolode_mcad.txt": 5, "cana_yeast.txt": 12}
    assert {name: len(bnctrl.load(folder / name)) for name in sizes} == sizes
    assert len(bnctrl.load(folder / "maboss_prostate.bnd")) == 133
    assert len(bnctrl.load(folder / "maboss_p53_mdm2.bnd", cfg="*=1")) == 5


def tasks(shared):
    rows = known_answers(shared / "models" / "interventions.csv")
    return [(shared / "models" / f"{row['id']}.bnet", row) for row in rows]


def test_interventions_and_pins_match_the_reference(shared):
    known = [(path, row) for path, row in tasks(shared) if row["asynchronous"].isdigit()]
    assert len(known) > 100
    for path, row in known[::6]:
        network = bnctrl.load(path)
        for update in ("any", "most-permissive", "asynchronous"):
            found = bnctrl.intervene(network, row["target"], update)
            expected = int(row[update.replace("-", "_")]), int(row["floor"]), True
            assert (len(found.holds), found.floor, found.optimal) == expected, row["id"]
        assert len(bnctrl.pin(network).nodes) == int(row["pins"]), row["id"]


def test_asynchronous_answers_match_aeon(shared):
    import biodivine_aeon as aeon

    small = [
        (network, row)
        for path, row in tasks(shared)[:70]
        if len(network := bnctrl.load(path)) <= 16
    ]
    assert len(small) > 8
    assert sum(row["asynchronous"] in ("1", "2", "3") for _, row in small) > 5
    for network, row in small:
        model = bnctrl.convert(network, "biodivine_aeon")
        theirs = aeon.Attractors.attractors(aeon.AsynchronousGraph(model))
        ours = bnctrl.attractors(network, update="asynchronous", limit=None)
        assert sorted(x.size for x in ours) == sorted(x.vertices().cardinality() for x in theirs)
        if row["asynchronous"] in ("1", "2", "3"):
            listed = bnctrl.intervene(network, row["target"], "asynchronous", limit=None)
            assert {frozenset(x.items()) for x in listed.to_subspaces()} == aeon_interventions(
                model, row["target"], 3
            ), row["id"]
