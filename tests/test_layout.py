"""Imports point one way."""

import ast

import bnctrl_plugin as bnctrl

from .helpers import ROOT


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for name in (getattr(node, "module", None) or "", *(x.name for x in node.names)):
                yield from name.split(".")


def importers(*modules):
    sources = [*(ROOT / "bnctrl_plugin").rglob("*.py"), *(ROOT / "adapters").rglob("*.py")]
    return {x.parent.relative_to(ROOT).as_posix() for x in sources if {*imports(x)} & {*modules}}


def test_only_the_engines_import_a_solver():
    assert importers("oxidd", "pysat") == {"bnctrl_plugin/engines"}


def test_the_core_knows_no_adapter():
    assert not importers("adapters")


def test_every_public_name_loads():
    assert [getattr(bnctrl, x).__name__.rpartition(".")[2] for x in bnctrl.__all__] == dir(bnctrl)
