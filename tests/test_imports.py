"""Imports point one way."""

import ast
import gc
from pathlib import Path

import pytest

from composer.importing import collector_paused

PACKAGE = Path(__file__).parents[1] / "composer"


def imported_by(folder):
    """The parts of the package that any statement in `folder` imports, inside functions too."""
    names = []
    for path in (PACKAGE / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                names += [f"{node.module}.{alias.name}" for alias in node.names]
    return {name.split(".")[1] for name in names if name.startswith("composer.")}


def test_the_report_imports_results_and_nothing_that_makes_results_imports_the_report():
    assert "results" in imported_by("report")
    for folder in ("results", "jobs", "api"):
        assert "report" not in imported_by(folder), folder


def test_a_paused_collector_is_left_as_the_caller_had_it():
    frozen = gc.get_freeze_count()
    with pytest.raises(ImportError), collector_paused():
        assert not gc.isenabled()
        raise ImportError
    assert gc.isenabled() and gc.get_freeze_count() <= frozen
    gc.freeze()
    gc.disable()
    try:
        with collector_paused():
            pass
        assert not gc.isenabled()
        gc.enable()
        with collector_paused():
            pass
        assert gc.get_freeze_count()
    finally:
        gc.unfreeze()
        gc.enable()
