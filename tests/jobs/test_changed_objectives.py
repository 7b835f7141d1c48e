"""A folder tells by behaviour whether its objectives are still the same, for at most three evaluations a task."""

import shutil
from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from composer import Task, minimize
from composer.results import Folder
from tests.fixtures.write import DEFAULT_CALL, small_tasks

SMALL = {"algo": "ga", "budget": 100, "pop_size": 10, "device": "cpu"}


class Bowls:
    """Two tasks whose objectives read everything from a dict, which no look at their code would notice."""

    def __init__(self):
        self.settings = {"centre": 0.2, "scale": 1.0, "limit": 0.1, "noise": 0.0, "stop_after": np.inf}
        self.rows, self.random = Counter(), np.random.default_rng(0)
        self.tasks = [Task(self.plain, [0] * 2, [1] * 2), Task(self.edited, [0] * 3, [1] * 3, constraints=self.limit)]

    def plain(self, x):
        self.rows["plain"] += len(x)
        if self.rows["plain"] > self.settings["stop_after"]:
            raise KeyboardInterrupt
        return (x**2).sum(axis=1)

    def edited(self, x):
        self.rows["edited"] += len(x)
        noise = self.settings["noise"] * self.random.normal(size=len(x))
        return self.settings["scale"] * ((x - self.settings["centre"]) ** 2).sum(axis=1) + noise

    def limit(self, x):
        return self.settings["limit"] - x[:, 0]

    def solve(self, out, **settings):
        self.rows.clear()
        self.settings |= settings
        return minimize(self.tasks, out=out, runs=2, **SMALL)


def content(folder):
    return {path: path.read_bytes() for path in folder.rglob("[!.]*.*") if path.is_file()}


def test_an_unchanged_objective_costs_two_evaluations_a_task_and_no_word(tmp_path, capfd):
    bowls = Bowls()
    first, again = bowls.solve(tmp_path), bowls.solve(tmp_path)
    assert bowls.rows == {"plain": 2, "edited": 2} and not capfd.readouterr().err
    np.testing.assert_array_equal(first.x, again.x)


@pytest.mark.parametrize("edit", [{"centre": 0.8}, {"scale": 1.001}, {"limit": 0.99}])
@pytest.mark.parametrize("stop_after", [35, 135, np.inf], ids=["a checkpoint", "a finished block", "finished"])
def test_a_changed_objective_or_constraint_is_refused_and_the_folder_left_alone(tmp_path, edit, stop_after):
    bowls = Bowls()
    with suppress(KeyboardInterrupt):
        bowls.solve(tmp_path, stop_after=stop_after)
    before = content(tmp_path)
    with pytest.raises(ValueError, match=r"different job \(your code has changed.*task 2 of tasks gave .* now gives"):
        bowls.solve(tmp_path, stop_after=np.inf, **edit)
    assert max(bowls.rows.values()) <= 3 and content(tmp_path) == before


def test_a_change_shows_although_the_search_has_converged_where_both_agree(tmp_path):
    def solve(scale):
        task = Task(lambda x: scale * np.floor(10 * x[:, 0]), [0], [1])
        return minimize(task, out=tmp_path, **SMALL | {"budget": 300})

    assert not solve(1).f.any()
    with pytest.raises(ValueError, match="different job"):
        solve(2)


def test_a_change_shows_although_it_touches_only_the_optimum(tmp_path):
    def solve(floor):
        return minimize(Task(lambda x: np.maximum(x[:, 0], floor), [0], [1]), out=tmp_path, **SMALL)

    assert solve(0).front().f < 0.05
    with pytest.raises(ValueError, match="different job"):
        solve(0.05)


def test_a_finished_folder_opens_with_a_warning_where_its_objective_cannot_run(tmp_path, capfd):
    bowls = Bowls()
    first, again = bowls.solve(tmp_path), bowls.solve(tmp_path, centre=None)
    assert "cannot tell whether the objectives of tasks have changed: TypeError" in capfd.readouterr().err
    np.testing.assert_array_equal(first.x, again.x)


def test_a_noisy_objective_carries_on_with_a_warning(tmp_path, capfd):
    bowls = Bowls()
    first, again = bowls.solve(tmp_path, noise=0.1), bowls.solve(tmp_path)
    assert "task 2 of tasks gave" in (err := capfd.readouterr().err) and "taken to be noisy" in err
    assert max(bowls.rows.values()) <= 3 and np.array_equal(first.f, again.f)


@pytest.mark.parametrize(("scale", "words"), [(1 + 1e-13, ""), (1 + 1e-7, "taken for rounding")])
def test_rounding_is_no_change(tmp_path, capfd, scale, words):
    bowls = Bowls()
    bowls.solve(tmp_path)
    bowls.solve(tmp_path, scale=scale)
    assert words in (err := capfd.readouterr().err) and bool(err) == bool(words)


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_a_rotated_objective_is_known_again_from_a_batch_of_one(tmp_path, capfd, dtype):
    random = np.random.default_rng(0)
    rotation, centre = np.linalg.qr(random.normal(size=(8, 8)))[0], random.uniform(size=8)
    task = Task(lambda x: ((x @ rotation - centre @ rotation) ** 2).sum(axis=1), [0] * 8, [1] * 8)
    for _ in range(2):
        minimize(task, out=tmp_path, dtype=dtype, **SMALL)
    assert not capfd.readouterr().err


@pytest.mark.parametrize("name", ["default_finished", "default_unfinished"])
def test_a_folder_of_the_first_format_notices_a_change_too(tmp_path, name):
    out = shutil.copytree(Path(__file__).parents[1] / "fixtures/format1" / name, tmp_path / "job")
    tasks = small_tasks(2)
    tasks[2].fn.keywords["centre"] = 0.91
    with pytest.raises(ValueError, match="task 3 of tasks gave"):
        minimize(tasks, out=out, **DEFAULT_CALL)
    assert Folder(out).manifest().format == 1
