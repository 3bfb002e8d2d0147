import csv
import io
import random
from contextlib import suppress
from xml.etree import ElementTree

import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin import paper
from tests.adapters.test_ginsim import GRAPH
from tests.adapters.test_maboss import BND
from tests.brute_force import random_model, seeds
from tests.helpers import assert_same_rules

pytestmark = pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")

FILES = ["bnet", "boolnet", "booleannet", "aeon", "sbml", "primes", "json", "mnet"]
OBJECTS = ["pyboolnet", "minibn", "biodivine_aeon", "networkx"]
ODD_NAMES = ["IL-2", "IL_2", "4EBP1", "NF-κB", "and", "a b", '<i>"&amp;', "=1+1", "$x$\\", "x\ny"]


WITHOUT_WRITER = {
    "edges": "from,to,sign,weight\na,b,+,1\nb,a,-,0.5\n",
    "matrix": "to/from,a,b\na,0,1\nb,2,0\n",
    "topo": "Source Target Type\na b 2\nb a 1\n",
    "polynomial": "f1 = x1*x2 + 1\nf2 = (x1 + x2)^2\n",
    "sign_rules": "a = sign(2*b - a - 1)\nb = a + c >= 1.5\n",
}
SAMPLES = {
    "ginsim": GRAPH,
    "maboss": BND.replace("$slow", "2").replace("$up", "1").replace("$k", "1"),
    "mnet": "s <- s\nm:1 <- !s\nm:2 <- s & m\np <- m:2 | p\n",
    "cnet": ".v 2\n.l 1 a\n.n 1 2 1 2\n1- 1\n0- 0\n.n 2 1 1\n0 1\n1 0\n",
}


def odd_network():
    rules = {x: bnctrl.Majority(ODD_NAMES[k : k + 3]) for k, x in enumerate(reversed(ODD_NAMES))}
    return bnctrl.Network(rules)


@pytest.mark.parametrize("format", FILES + OBJECTS)
def test_rules_survive(format):
    networks = [bnctrl.load(random_model(seed, largest=6).rules) for seed in seeds(30)]
    for family in ("majority", "mtbi", "phi", "xor", "affine", "threshold"):
        networks.append(paper.random_network(family, 6, 4).network)
    for network in networks:
        again = bnctrl.load(bnctrl.convert(network, format))
        assert_same_rules(again, network)
        assert again.nodes == network.nodes


@pytest.mark.parametrize("format", FILES + OBJECTS)
def test_any_name_comes_back(format):
    assert_same_rules(bnctrl.load(bnctrl.convert(odd_network(), format)), odd_network())


def test_renaming_comes_with_a_notice():
    with pytest.warns(bnctrl.Notice, match="NF-κB as NF_kappaB"):
        bnctrl.convert({"NF-κB": "1"}, "bnet")


def test_json_loses_nothing():
    rules = {
        "t": bnctrl.Threshold(("a", "s"), ("1/3", -0.1), 0.2),
        "a": bnctrl.Phi(("s", "t", "a")),
    }
    network = bnctrl.Network(rules, {"t": "Tcf"}, {"s": 1})
    assert bnctrl.load(bnctrl.convert(network, "json")) == network


def test_an_export_that_would_blow_up_names_the_alternative():
    network = bnctrl.Network({"p": bnctrl.Xor([f"x{k}" for k in range(40)])})
    with pytest.raises(bnctrl.InputError, match="bnet and json keep it compact"):
        bnctrl.convert(network, "primes")


def test_names_stay_text_wherever_they_are_written(tmp_path):
    network = odd_network()
    plan = bnctrl.steer(network, "*=0", "*=1")
    for result in (network, plan, bnctrl.select(network), bnctrl.attractors(network)):
        page = ElementTree.fromstring(result._repr_html_())
        assert page.find(".//i") is None
        assert '<i>"&amp;' in "".join(page.itertext())
    assert "'=1+1" in next(csv.reader(io.StringIO(plan.to_csv())))
    assert '"&lt;i&gt;&quot;&amp;amp;"' in bnctrl.convert(network, "dot")
    for kind in ("graph", "plan"):
        bnctrl.plot(plan, tmp_path / "picture.svg", kind=kind)
        assert ElementTree.parse(tmp_path / "picture.svg").find(".//{*}i") is None


@pytest.mark.parametrize("format", [*FILES, *WITHOUT_WRITER, *SAMPLES])
def test_any_bytes_give_a_network_or_our_own_error(format, tmp_path):
    rules = {"IL-2": "maj(a, b, !s)", "a": "IL-2 ^ b", "b": bnctrl.Threshold(("a",), [0.5], 0.2)}
    sample = ((WITHOUT_WRITER | SAMPLES).get(format) or bnctrl.convert(rules, format)).encode()
    pieces = [*(bytes([x]) for x in b"(){}[]<>,;:\"'\n\t#*=!&-.019e\0\xff"), b"null", b"1e999"]
    options, loaded = {"tie": "keep"} if format in ("edges", "matrix", "sign_rules") else {}, 0
    for seed in seeds(400):
        rng, data = random.Random(seed), bytearray(sample)
        for _ in range(rng.randint(1, 3)):
            at, source = rng.randrange(len(data) + 1), rng.randrange(len(sample))
            insert = rng.choice([b"", rng.choice(pieces), sample[source : source + 20]])
            data[at : at + rng.choice((0, 1, 1, 8))] = insert
        (tmp_path / "model").write_bytes(data)
        with suppress(bnctrl.InputError):
            network = bnctrl.load(tmp_path / "model", rng.choice((None, format)), **options)
            assert bnctrl.load(bnctrl.convert(network, "json")) == network
            loaded += 1
    assert 0 < loaded < len(seeds(400))


def test_labels_survive_sbml():
    network = bnctrl.Network(
        odd_network().rules, {"IL-2": "twin", "IL_2": "twin", "and": "p53 (N)"}
    )
    assert bnctrl.load(bnctrl.convert(network, "sbml")).labels == network.labels
