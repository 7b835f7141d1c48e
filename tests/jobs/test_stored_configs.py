"""The short cuts around Hydra and OmegaConf give what those give."""

import json
import subprocess
import sys

import pytest
from hydra.core.config_store import ConfigStore

from composer.cache import Cache
from composer.config import Composed, compose, shipped
from composer.config.composed import resolve
from composer.config.loader import quoted
from composer.config.typed import typed
from composer.config.with_hydra import compose_with_hydra


@pytest.fixture
def empty_store(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(shipped, "_STORED", Cache(tmp_path))
    shipped._of_choices.cache_clear()
    return lambda: list(tmp_path.rglob("*.cached"))


@pytest.mark.parametrize(
    "values",
    [
        ["runs=3", "suite.budget=1e5", "source.rate=0.25", "seed=-1", "pop_size=null", "tracking.enabled=false"],
        ["runs=2", "runs=4", "out='a b/007'", "tracking.experiment=''", "max_seconds=1e-05", "source='none'"],
        ["runs=1_000", "metrics=[hv]", f"out={quoted('${seed}')}"],
        ["+source.extra=1", "out=" + quoted("it's C:\\")],
    ],
)
def test_values_are_applied_as_hydra_applies_them(values):
    overrides = ["algo='mo_mfea'", *values, "suite=custom"]
    ours, theirs = compose(overrides), compose_with_hydra(overrides)[0]
    assert repr(ours) == repr(theirs)
    assert repr(ours.resolved()) == repr(typed(resolve(theirs.raw)))


def test_a_stored_config_equals_the_composed_one_and_holds_none_of_the_callers_values(empty_store):
    overrides = ["algo=emt_pd", "tracking.uri='postgresql://me:secret@localhost/runs'"]
    first = compose(overrides)
    shipped._of_choices.cache_clear()
    assert repr(compose(overrides)) == repr(first)
    (file,) = empty_store()
    assert b"secret" not in file.read_bytes()


def test_an_option_from_hydras_config_store_is_not_stored(empty_store):
    ConfigStore.instance().store(group="source", name="registered", node={"_target_": "mine.Source"})
    try:
        assert compose(["algo=ga", "source=registered"]).raw["source"] == {"_target_": "mine.Source"}
    finally:
        del ConfigStore.instance().repo["source"]
    assert not empty_store()


def test_interpolations_beyond_plain_references_are_resolved_or_refused():
    raw = {"a": {"b": [1, 2]}, "c": "${a}", "d": "${c.b}", "e": "x${a.b.1}"}
    assert Composed(raw, {}).resolved() == {"a": {"b": [1, 2]}, "c": {"b": [1, 2]}, "d": [1, 2], "e": "x2"}
    for raw in ({"a": "${b}"}, {"a": "${b}", "b": "${a}"}, {"a": "???"}):
        with pytest.raises(ValueError):
            Composed(raw, {}).resolved()


def test_a_second_process_solves_a_problem_without_the_slow_imports():
    script = """
import json, sys, composer
composer.minimize([composer.Task(lambda x: (x**2).sum(1), [-1] * 3, [1] * 3)] * 2, algo="mfea", budget=40)
print(json.dumps(list(sys.modules)))
"""
    exec(script.partition("print")[0], {})
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    slow = {"hydra", "omegaconf", "joblib", "scipy.linalg", "numba.np.linalg", "pandas", "matplotlib", "mlflow"}
    assert not slow & set(json.loads(done.stdout))
