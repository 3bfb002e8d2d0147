import os
from pathlib import Path

import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin import registry
from bnctrl_plugin.controllability.decision import horizon, oracle
from bnctrl_plugin.engines import image, state_table, table_choice, truth_tables
from bnctrl_plugin.reprogramming import guesses
from bnctrl_plugin.runtime import run
from tests.helpers import YEAST, run_here


@pytest.fixture(scope="session")
def yeast():
    return bnctrl.load(YEAST)


@pytest.fixture(scope="session")
def shared():
    """Published models that belong to others, and so lie outside the repository."""
    if not os.environ.get("BNCTRL_SHARED"):
        pytest.skip("BNCTRL_SHARED is not set")
    return Path(os.environ["BNCTRL_SHARED"]).resolve()


@pytest.fixture
def in_process(monkeypatch):
    """Tasks run without a worker, and so see a test's patches."""
    monkeypatch.setattr(run, "run", run_here)


@pytest.fixture
def by_table(in_process, monkeypatch):
    """Every network counts as dense, and even a tiny table is cut into rows and blocks."""
    monkeypatch.setattr(table_choice, "_DENSE_RULE", 0)
    monkeypatch.setattr(oracle, "_LARGEST_UNTABULATED", 0)
    monkeypatch.setattr(horizon, "_SMALL_GROUP", 0)
    monkeypatch.setattr(truth_tables, "_LOW_VARIABLES", 3)
    monkeypatch.setattr(state_table, "_TABULATED_AT_ONCE", 4)
    monkeypatch.setattr(state_table, "_EXPANDED_AT_ONCE", 3)
    monkeypatch.setattr(image, "_NODES_IN_BLOCK", 7)
    monkeypatch.setattr(image, "_SAMPLED_STATES", 64)
    monkeypatch.setattr(guesses, "_HEAD_START", 2000)


@pytest.fixture
def by_simulation(in_process, monkeypatch):
    """Simulation takes its turns from the first call of the solver on."""
    monkeypatch.setattr(guesses, "_SOLVER_ALONE", 0)


@pytest.fixture(params=["default", "by_table", "by_simulation"])
def each_route(request):
    """Runs a test as it is, and again with each method that small, sparse networks never reach."""
    if request.param != "default":
        request.getfixturevalue(request.param)


@pytest.fixture(autouse=True)
def _forget_registered_plugins():
    yield
    registry.registered.clear()
