import json
from pathlib import Path

import numpy as np
import pytest

from composer.results import Folder, History, Manifest, ProblemPlan, Result, TaskInfo, Transfers, load_result
from composer.results.files import atomic
from tests.jobs.support import assert_same

NAN = np.nan


@pytest.fixture
def result():
    """The first task's members: two on the front, then a dominated, an infeasible, a failed and a dead one."""
    f = np.array([[[3, 1], [1, 2], [3, 3], [0, 0], [NAN, 0], [-1, -1]], [[5, 0], [4, 0], [4, 0], *[[9, 0]] * 3]])
    counts = np.zeros((1, 1, 2, 2), np.int32)
    return Result(
        problem="a/b, 'c'",
        algorithm="mine rate=0.5",
        tasks=(TaskInfo(name="beam", dim=2, n_obj=2, front=np.eye(2)), TaskInfo(name="NA", dim=1, n_obj=1)),
        x=np.arange(24.0).reshape(1, 2, 6, 2),
        f=f[None],
        violation=np.array([[[0, 0, 0, 1, 0, 0], [0] * 6]], float),
        size=np.array([[5, 6]]),
        scores={"igd": np.array([[0.1 + 0.2, NAN]]), "best": np.array([[NAN, 4]]), "evaluations": np.array([[6, 6]])},
        history=History(evaluations=np.array([6]), scores={"best": np.array([[[NAN, 4]]])}),
        transfers=Transfers(evaluations=np.array([6]), made=counts, accepted=counts),
    )


@pytest.fixture
def folder(tmp_path, result):
    folder, plan = Folder(tmp_path), ProblemPlan(tasks=2, budget=6, pop_size=6, block_size=1)
    names = dict.fromkeys(("label", "base_label", "algo", "suite", "suite_label"), "mine")
    sizes = {"runs": 1, "seed": 0, "budget": 6, "pop_size": 6}
    folder.write_manifest(Manifest(**names, **sizes, slots={}, problems={result.problem: plan}, metrics=["igd"]))
    folder.write_result(result)
    folder.write_scores("NA", [result])
    return folder


def test_the_front_is_the_living_feasible_finite_and_non_dominated(result):
    assert result.front(0).f.tolist() == [[1, 2], [3, 1]] and result.front(0).x.tolist() == [[2, 3], [0, 1]]
    assert (result.front(1).f.tolist(), result.front(1).x.tolist()) == ([[4]], [[14]])
    assert len(result.population(0).x) == 5
    with pytest.raises(IndexError, match="task=2: there are 2 tasks, counted from 0"):
        result.front(2)


def test_the_table_has_a_row_per_solution(result):
    table = result.to_frame()
    assert list(table) == ["task", "name", "run", "f0", "f1", "x0", "x1"] and list(table.name) == ["beam", "beam", "NA"]
    np.testing.assert_array_equal(table.iloc[:, 3:], [[1, 2, 2, 3], [3, 1, 0, 1], [4, NAN, 14, NAN]])


def test_the_plot_shows_the_front(result, tmp_path):
    figure = result.plot(tmp_path / "fronts.png")
    assert figure.axes[0].lines[-1].get_xydata().tolist() == [[1, 2], [3, 1]]
    assert (tmp_path / "fronts.png").read_bytes().startswith(b"\x89PNG")


def test_a_folder_gives_back_what_was_written(folder, result):
    assert_same(load_result(folder.path), result)
    assert folder.result(result.problem, genes=False).x.size == 0
    rows = folder.scores().query("metric != 'evaluations'").to_numpy().tolist()
    assert rows == [
        ["NA", "a/b, 'c'", 1, "mine rate=0.5", "igd", 1, 0.1 + 0.2],
        ["NA", "a/b, 'c'", 2, "mine rate=0.5", "best", 1, 4],
    ]


def test_what_cannot_be_opened_is_named(folder, result, tmp_path):
    with pytest.raises(ValueError, match="is not a result folder"):
        load_result(tmp_path / "nowhere")
    with pytest.raises(ValueError, match="no problem 'other': pass problem= one of a/b"):
        load_result(tmp_path, "other")
    folder.result_path(result.problem).write_bytes(b"PK")
    with pytest.raises(ValueError, match="npz is damaged"):
        load_result(tmp_path)
    folder.manifest_path.write_text(json.dumps({"format": 3}))
    with pytest.raises(ValueError, match="has format 3, and this release reads up to 2"):
        load_result(tmp_path)


def test_opening_a_folder_runs_no_code_from_it(folder, result, tmp_path):
    class Marker:
        def __reduce__(self):
            return Path.touch, (tmp_path / "marker",)

    np.savez(folder.result_path(result.problem), header=np.array([Marker()], dtype=object))
    with pytest.raises(ValueError, match="damaged"):
        load_result(tmp_path)
    assert not (tmp_path / "marker").exists()


def test_a_write_that_breaks_off_leaves_the_old_file_and_nothing_else(tmp_path):
    (tmp_path / "file").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic(tmp_path / "file") as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
