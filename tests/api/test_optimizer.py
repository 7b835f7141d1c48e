import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import torch

import composer
from composer import Optimizer, Task
from tests.api.test_minimize import SMALL, Pull, sphere, two_spheres
from tests.jobs.support import COMPONENT_FILE, ROOT, assert_same

TASKS = [two_spheres(), sphere()]


def values(xs, tasks=TASKS):
    return [task.evaluate(x) for task, x in zip(tasks, xs, strict=True)]


def finish(optimizer, tasks=TASKS):
    while not optimizer.done:
        optimizer.tell(values(optimizer.ask(), tasks))
    return optimizer.result()


@pytest.mark.parametrize("algo", ["mmtea_dts", "momfia", "ct_emt_moes"])
def test_ask_and_tell_give_the_numbers_of_minimize(algo):
    blind = [Task(None, task.lower, task.upper, task.n_obj) for task in TASKS]
    assert_same(
        finish(Optimizer(blind, algo=algo, seed=2, **SMALL)), composer.minimize(TASKS, algo=algo, seed=2, **SMALL)
    )


def test_a_refused_tell_keeps_the_ask_open():
    optimizer = Optimizer(TASKS, **SMALL)
    with pytest.raises(ValueError, match="needs an ask"):
        optimizer.tell([])
    xs = optimizer.ask()
    first, second = values(xs)
    for wrong, words in [
        ([first], "each of the 2 tasks"),
        (None, "each of the 2 tasks"),
        ([first, second[:-1]], r"task 2: objectives have shape \[9, 1\], but the asked points need \[10, 1\]"),
        ([first.T, second], "task 1: objectives have shape"),
        ([first, ["a"] * 10], "task 2: objectives"),
    ]:
        with pytest.raises(ValueError, match=words):
            optimizer.tell(wrong)
    with pytest.raises(ValueError, match="task 1: constraints"):
        optimizer.tell([first, second], [np.zeros(3), None])
    xs[0][:] = 0
    assert_same(finish(optimizer), composer.minimize(TASKS, **SMALL))
    with pytest.raises(ValueError, match="budget is spent"):
        optimizer.ask()


@pytest.mark.parametrize("as_list", [lambda f: f.tolist(), lambda f: list(f.T)], ids=["rows", "columns"])
def test_lists_of_rows_or_columns_are_read_rightly_even_when_square(as_list):
    keys, sizes = {"algo": "nsga2", "budget": 22, "pop_size": 10}, set()
    optimizer = Optimizer(TASKS[:1], **keys)
    while not optimizer.done:
        (x,) = optimizer.ask()
        sizes.add(len(x))
        optimizer.tell([as_list(TASKS[0].evaluate(x))])
    assert 2 in sizes
    assert_same(optimizer.result(), composer.minimize(TASKS[:1], **keys))


def test_constraint_values_may_be_told_or_left_to_the_tasks_function():
    def limit(x):
        return np.c_[0.5 - x[:, 0], x[:, 1] - 3]

    constrained = [two_spheres(constraints=limit), sphere()]
    expected, optimizer = composer.minimize(constrained, **SMALL), Optimizer(TASKS, **SMALL)
    assert_same(finish(Optimizer(constrained, **SMALL)), expected)
    while not optimizer.done:
        xs = optimizer.ask()
        optimizer.tell(values(xs), [limit(xs[0]), None])
    assert_same(optimizer.result(), expected)


def test_constraints_cannot_be_forgotten_after_a_load(tmp_path):
    Optimizer([two_spheres(constraints=lambda x: x[:, 0]), sphere()], **SMALL).save(tmp_path / "saved")
    with pytest.raises(ValueError, match="task 1 has constraints"):
        finish(Optimizer.load(tmp_path / "saved"))


def test_it_is_saved_between_ask_and_tell_and_loaded_in_another_process(tmp_path):
    keys = {"seed": 5, "initial": [None, [[1.5, 1]]], **SMALL}
    optimizer = Optimizer(TASKS, **keys)
    for _ in range(3):
        optimizer.tell(values(optimizer.ask()))
    np.savez(tmp_path / "told.npz", *values(optimizer.ask()))
    optimizer.save(tmp_path / "saved")
    script = """
import sys, numpy, composer
optimizer = composer.Optimizer.load(sys.argv[1] + "/saved")
optimizer.tell(list(numpy.load(sys.argv[1] + "/told.npz").values()))
optimizer.save(sys.argv[1] + "/saved")
"""
    subprocess.run([sys.executable, "-c", script, tmp_path], cwd=ROOT, check=True)
    assert_same(finish(Optimizer.load(tmp_path / "saved")), composer.minimize(TASKS, **keys))


def test_a_ready_component_must_be_supplied_again(tmp_path):
    optimizer = Optimizer(TASKS, mutation=Pull(0.7), **SMALL)
    for _ in range(3):
        optimizer.tell(values(optimizer.ask()))
    optimizer.save(tmp_path / "saved")
    for wrong in ({}, {"mutation": Pull(0.1)}):
        with pytest.raises(ValueError, match=r"saved with mutation=Pull\(to=0.7"):
            Optimizer.load(tmp_path / "saved", **wrong)
    assert_same(finish(Optimizer.load(tmp_path / "saved", mutation=Pull(0.7))), finish(optimizer))


def test_a_users_module_is_imported_only_if_the_caller_supplies_its_config(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "mutation").mkdir()
    (tmp_path / "saved_pull.py").write_text(COMPONENT_FILE)
    (tmp_path / "mutation/pull.yaml").write_text("_target_: saved_pull.Pull\n")
    optimizer = Optimizer(TASKS, mutation="pull", config_dir=tmp_path, **SMALL)
    optimizer.save(tmp_path / "saved")
    del sys.modules["saved_pull"]
    with pytest.raises(ValueError, match="pass load the config_dir"):
        Optimizer.load(tmp_path / "saved")
    assert "saved_pull" not in sys.modules
    assert_same(finish(Optimizer.load(tmp_path / "saved", config_dir=tmp_path)), finish(optimizer))


class Marker:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_loading_runs_no_code_from_the_file(tmp_path):
    path, marker = tmp_path / "saved", tmp_path / "marker"
    Optimizer(TASKS, **SMALL).save(path)
    content = torch.load(path)
    for node in (
        Marker(marker),
        {"_target_": "os.mkdir", "path": str(marker)},
        {
            "_target_": "composer.components.mutation.none.NoMutation",
            "inner": [{"_target_": "os.mkdir", "path": str(marker)}],
        },
        {"_target_": "composer.components.mutation.none.Generator"},
    ):
        content["job"]["components"]["mutation"] = node
        torch.save(content, path)
        with pytest.raises(ValueError, match=r"not one of composer's|plain values"):
            Optimizer.load(path)
        assert not marker.exists()


def test_a_file_that_is_no_saved_optimizer_is_named(tmp_path):
    path = tmp_path / "saved"
    Optimizer(TASKS, **SMALL).save(path)
    for content in (b"", b"hello", path.read_bytes()[:900]):
        path.write_bytes(content)
        with pytest.raises(ValueError, match="saved is damaged"):
            Optimizer.load(path)
    for content, words in (({"format": 1}, "not a saved Optimizer"), ({"format": 3}, "upgrade"), ([], "no format")):
        torch.save(content, path)
        with pytest.raises(ValueError, match=words):
            Optimizer.load(path)


def test_keys_of_a_job_are_refused():
    with pytest.raises(ValueError, match="out is for minimize"):
        Optimizer(TASKS, out="job")
