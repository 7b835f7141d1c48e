"""Files of every format version still open, and unfinished ones carry on. `tests/fixtures/write.py` wrote them."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import composer
from composer.cli.main import main
from composer.jobs.block import Block
from composer.results import Folder
from tests.fixtures.write import DEFAULT_CALL, JOB, small_tasks

CPLX1 = composer.load_suite("cplx")["CPLX1"]


@pytest.fixture(params=sorted((Path(__file__).parents[1] / "fixtures").glob("format*")), ids=lambda path: path.name)
def fixtures(request):
    return request.param


@pytest.fixture
def rows(monkeypatch):
    """The number of points in each step that a search takes."""
    tell, rows = Block.tell, []
    monkeypatch.setattr(Block, "tell", lambda block, f, *more: rows.append(len(f)) or tell(block, f, *more))
    return rows


def test_a_finished_folder_opens_whole(fixtures):
    result, scores = composer.load_result(fixtures / "finished"), Folder(fixtures / "finished").scores()
    assert (result.algorithm, result.runs, result.history.evaluations.tolist()) == ("mmtea_dts", 2, [6, 20, 40])
    x, f, _ = result.front(task=1, run=1)
    np.testing.assert_allclose(f, CPLX1.tasks[1].evaluate(x))
    assert scores.query("metric == 'igd' and task == 2").value.tolist() == result.scores["igd"][:, 1].tolist()
    assert result.transfers.made[:, -1].sum() == 2 * 2 * (40 - 6) and result.tasks[0].front.shape[1] == 2


def test_an_interrupted_job_carries_on_from_its_checkpoint(fixtures, tmp_path, rows):
    out = shutil.copytree(fixtures / "interrupted", tmp_path / "job")
    assert main([*JOB, f"out={out}"]) == 0
    assert 0 < sum(rows) <= 40 and Folder(out).manifest().finished
    result = composer.load_result(out, "CPLX2")
    assert (result.scores["evaluations"].sum(axis=1) == 80).all() and np.isfinite(result.history.scores["igd"]).all()


def test_a_saved_optimizer_carries_on(fixtures):
    optimizer = composer.Optimizer.load(fixtures / "optimizer.pt")
    assert optimizer.result().scores["evaluations"].sum() > 12
    while not optimizer.done:
        optimizer.tell([task.evaluate(x) for task, x in zip(CPLX1.tasks, optimizer.ask(), strict=True)])
    result = optimizer.result()
    assert result.scores["evaluations"].sum() == 80
    np.testing.assert_allclose(result.front().f, CPLX1.tasks[0].evaluate(result.front().x))


def test_the_default_call_returns_its_finished_folder_without_a_search(fixtures, tmp_path, rows):
    out = shutil.copytree(fixtures / "default_finished", tmp_path / "job")
    result, stored = composer.minimize(small_tasks(2), out=out, **DEFAULT_CALL), composer.load_result(out)
    assert not rows and result.algorithm == Folder(fixtures / "default_finished").manifest().label
    np.testing.assert_array_equal(result.f, composer.load_result(fixtures / "default_finished").f)
    np.testing.assert_array_equal(result.scores["hv"], stored.scores["hv"])


def test_the_default_call_carries_on_in_its_unfinished_folder(fixtures, tmp_path, rows):
    out, tasks = shutil.copytree(fixtures / "default_unfinished", tmp_path / "job"), small_tasks(2)
    result = composer.minimize(tasks, out=out, **DEFAULT_CALL)
    assert 0 < sum(rows) <= 360 - 250 and Folder(out).manifest().finished
    assert result.algorithm == Folder(fixtures / "default_unfinished").manifest().label
    assert (result.scores["evaluations"].sum(axis=1) == 180).all()
    for run, number in np.ndindex(2, 3):
        x, f, _ = result.population(number, run)
        np.testing.assert_allclose(f, tasks[number].evaluate(x), atol=1e-12)
