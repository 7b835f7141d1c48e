"""A report on hundreds of tasks shows their first rows, and keeps all in its CSV files."""

from dataclasses import replace

import moocore
import numpy as np
import pytest

from composer.report import hypervolume, table
from composer.report.inputs import collect
from composer.results import Folder
from tests.report.fakes import make_folder


def test_a_long_table_is_cut_but_its_totals_and_its_csv_file_cover_every_task(report, scores):
    tasks = table.MOST_ROWS + 1
    done = report(scores({"a": [[1, 2, 3, 4, 5]] * tasks, "b": [[11, 12, 13, 14, 15]] * tasks}))
    text = (done.out / "toy/igd.md").read_text()
    assert text.count("| P1 |") == table.FIRST_ROWS and f"0/0/{tasks}" in text
    assert f"of {tasks} rows of P1" in text and len(done.records("toy/igd.csv")) == 2 * tasks


def test_differing_reference_points_on_many_tasks_are_shared_with_one_note(tmp_path):
    tasks, notes = hypervolume.MOST_NOTES + 1, []
    for name, corner in (("a", 3.0), ("b", 4.0)):
        folder = Folder(make_folder(tmp_path / name, name, tasks=tasks, metrics=["hv"]))
        result = folder.result("P1")
        infos = [
            replace(info, front=None, reference_point=np.full(2, corner + n)) for n, info in enumerate(result.tasks)
        ]
        folder.write_result(replace(result, tasks=tuple(infos)))
    first, _ = collect([tmp_path / "a", tmp_path / "b"], notes)
    assert len(notes) == 1 and f"on {tasks} tasks" in notes[0]
    for task in range(tasks):
        expected = [moocore.hypervolume(f, ref=[4.0 + task] * 2) for f in first.results["P1"].f[:, task]]
        assert first.scores["hv"]["P1", task + 1] == pytest.approx(expected)
