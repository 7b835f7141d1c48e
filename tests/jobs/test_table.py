"""The table that a job prints, on the suites that have a gap or a summary over their tasks."""

import numpy as np
import pytest

from composer.cli.main import main
from composer.results import find_folders

SMALL = ["algo=ga", "runs=2", "pop_size=4", "budget=8", "history_points=1", "workers=1", "tracking.enabled=false"]


def printed(arguments, problem, folder, capsys):
    """The words of the problem's rows, and its scores."""
    assert main([*SMALL, *arguments, f"problems=[{problem}]", f"out={folder}"]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines() if line.startswith(problem)]
    return rows, find_folders(folder)[0].result(problem).scores


def test_many_arms_are_summed_up_by_their_mean_value_and_gap(tmp_path, capsys):
    (row,), scores = printed(["suite=arm"], "ARM500", tmp_path, capsys)
    assert row[1:5] == ["mean", "of", "500", "best"]
    assert float(row[5]) == pytest.approx(scores["best"].mean(), rel=1e-3)
    assert float(row[8]) == pytest.approx(scores["best"].mean() - 0.3409658, rel=1e-3)


def test_sensors_are_summed_up_by_each_runs_best_task(tmp_path, capsys):
    rows, scores = printed(["suite=scp"], "SCP", tmp_path, capsys)
    assert [row[1] for row in rows] == [*map(str, range(1, 12)), "least"]
    assert float(rows[-1][5]) == pytest.approx(scores["best"].min(1).mean(), rel=1e-3)


def test_a_task_without_a_best_known_value_has_no_gap(tmp_path, capsys):
    (first, second), scores = printed(["suite=cmt", "budget=400"], "CMT4", tmp_path, capsys)
    assert first[3:6] == first[6:] and len(second) == 6
    assert np.isnan(scores["gap"]).tolist() == [[False, True]] * 2


def test_an_unknown_summary_is_refused(capsys):
    assert main([*SMALL, "suite=scp", "suite.across_tasks=median"]) != 0
    assert "'mean' or 'least'" in capsys.readouterr().err


def test_hundreds_of_tasks_without_a_summary_show_their_first_rows(tmp_path, capsys):
    rows, _ = printed(["suite=arm", "suite.across_tasks=null"], "ARM2000", tmp_path, capsys)
    assert [row[1] for row in rows] == [*map(str, range(1, 21)), "has"]
