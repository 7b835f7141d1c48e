"""An Optimizer of every preset, as an earlier release saved it, opens with all that it had learned and carries on."""

from pathlib import Path

import numpy as np
import pytest

import composer
from tests.fixtures.write import PRESET_BUDGET, small_tasks, take_step

SAVED = sorted((Path(__file__).parents[1] / "fixtures").glob("format*/presets/*.pt"))
every_file = pytest.mark.parametrize("path", SAVED, ids=lambda path: f"{path.parts[-3]}-{path.stem}")


@pytest.mark.parametrize(("folder", "presets"), [("format1", 42), ("format2", 57)])
def test_each_format_left_two_files_for_each_of_its_presets(folder, presets):
    assert sum(path.parts[-3] == folder for path in SAVED) == 2 * presets


@every_file
def test_a_saved_preset_shows_what_it_showed_and_carries_on(path):
    algo, _, n_obj = path.stem.rpartition("-")
    optimizer, tasks = composer.Optimizer.load(path), small_tasks(int(n_obj))
    before = optimizer.result()
    with np.load(path.with_name("shown.npz")) as shown:
        np.testing.assert_array_equal(np.concatenate([x.ravel() for x in optimizer.ask()]), shown[f"{path.stem}.asked"])
        np.testing.assert_array_equal(before.f, shown[f"{path.stem}.f"])
    while not optimizer.done:
        take_step(optimizer, tasks)
    result = optimizer.result()
    assert result.algorithm == algo and result.scores["evaluations"].sum() == PRESET_BUDGET * len(tasks)
    for number, task in enumerate(tasks):
        x, f, _ = result.population(number)
        np.testing.assert_allclose(f, task.evaluate(x), atol=1e-12)
