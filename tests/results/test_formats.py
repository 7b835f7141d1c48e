"""Files of every format version still open, and unfinished ones carry on. `tests/fixtures/write.py` wrote them."""

import shutil
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest

import composer
from composer.cli.main import main
from composer.jobs.block import Block
from composer.results import Folder
from tests.fixtures.write import DEFAULT_CALL, JOB, mixed_tasks, simulate, small_tasks, write_stopped_job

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
    blocks = [] if fixtures.name == "format1" else ["block_size=1"]  # which was the first release's default here
    assert main([*JOB, *blocks, f"out={out}"]) == 0
    assert 0 < sum(rows) <= 40 and Folder(out).manifest().finished
    assert Folder(out).manifest().problems["CPLX2"].block_size == 1  # as it began; a new job would have one block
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


def finish_mixed(optimizer):
    while not optimizer.done:
        optimizer.tell([simulate(design) for design in optimizer.ask()])
    return optimizer.result()


def test_a_stopped_job_of_mixed_tasks_carries_on_in_every_format_that_has_one(tmp_path):
    write_stopped_job(tmp_path / "present")
    for number, stored in enumerate(
        [tmp_path / "present", *Path(__file__).parents[1].glob("fixtures/format*/stopped")]
    ):
        out = shutil.copytree(stored, tmp_path / str(number))
        assert composer.load_result(out).stop_reason == "callback"
        carried_on = composer.minimize(mixed_tasks(), target=-1, out=out, **DEFAULT_CALL)
        for result in (carried_on, finish_mixed(composer.Optimizer.load(out / "optimizer.pt"))):
            best, table = result.best(1, 1), result.to_frame().query("task == 1 and run == 1")
            assert result.stop_reason == "budget" and (result.evaluations.sum(axis=1) == 120).all()
            np.testing.assert_allclose(np.hstack([best.f, best.g, best.h]).T, simulate(table))


@pytest.mark.parametrize("tasks", [mixed_tasks(), small_tasks(2)], ids=["mixed", "two objectives"])
def test_every_field_of_a_result_reads_back_equal_from_a_folder_and_an_optimizer(tasks, tmp_path):
    result = composer.minimize(tasks, out=tmp_path / "job", block_size=2, **DEFAULT_CALL)
    np.testing.assert_equal(asdict(composer.load_result(tmp_path / "job")), asdict(result))
    optimizer = composer.Optimizer(tasks, **DEFAULT_CALL)
    while not optimizer.done:
        asked = optimizer.ask()
        optimizer.save(tmp_path / "saved")
        optimizer = composer.Optimizer.load(tmp_path / "saved")
        optimizer.tell([task.fn(points) for task, points in zip(tasks, asked, strict=True)])
    np.testing.assert_equal(asdict(optimizer.result()), asdict(result))
