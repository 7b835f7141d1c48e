"""The ranking, the safety check and the applications' figures."""

import numpy as np
import pytest
from scipy import stats

import composer
from benchmarks import applications, ranking, safety
from benchmarks.task_scores import Score
from composer.cli.main import main
from composer.results import find_folders

TINY = ["runs=4", "budget=40", "pop_size=10", "history_points=1", "workers=1", "tracking.enabled=false"]
SPREAD = np.linspace(0.999, 1.001, 10)


@pytest.mark.parametrize(("tasks", "in_tasks"), [(2, [False, False, False]), (12, [False, False, True])])
def test_a_clear_lead_shows_in_the_runs_but_needs_many_tasks_to_hold_beyond_them(tasks, in_tasks):
    costs = np.random.default_rng(0).normal(size=(tasks, 3, 10)) + np.array([0, 0, 9])[:, None]
    found = ranking.standing(costs)
    assert found.ranks == pytest.approx(stats.rankdata(costs.mean(2), axis=1).mean(0))
    assert found.behind_in_runs.tolist() == [False, False, True]
    assert found.behind_in_tasks.tolist() == in_tasks


@pytest.mark.parametrize(
    ("metric", "ours", "control", "harmed"),
    [
        ("gap", 1.4 * SPREAD, SPREAD, True),
        ("gap", 1.2 * SPREAD, SPREAD, False),
        ("gap", np.repeat([0.1, 9], [4, 6]), SPREAD, False),  # a far higher median, but not significant
        ("gap", np.inf * SPREAD, SPREAD, True),
        ("gap", np.inf * SPREAD, np.inf * SPREAD, False),
        ("best", 1.03 * SPREAD, SPREAD, True),
        ("best", 1.01 * SPREAD, SPREAD, False),
        ("hv", -0.97 * SPREAD, -SPREAD, True),
        ("hv", -SPREAD, -0.9 * SPREAD, False),
    ],
)
def test_harm_is_a_loss_that_is_both_significant_and_large(metric, ours, control, harmed):
    (verdict,) = safety.judge({"task": (Score(metric, ours), Score(metric, control))})
    assert verdict.harmed == harmed


def test_the_ranking_gives_each_suite_its_own_settings_and_the_safety_check_reuses_its_jobs(tmp_path, capsys):
    out = tmp_path / "ranking"
    assert main(["experiment=ranking", "suite=pv,arm", "algo=ga,mfea", *TINY, f"out={out}"]) == 0
    jobs = [folder.manifest() for folder in find_folders(out)]
    assert sorted((job.algo, *job.problems) for job in jobs) == [
        (a, p) for a in ("ga", "mfea") for p in ("ARM20", "PV")
    ]
    capsys.readouterr()
    ranking.main([str(out)])
    printed = capsys.readouterr().out
    assert "| algorithm | arm | pv |" in printed and "| tasks | 20 | 3 |" in printed

    assert safety.main(["mfea", str(out), str(tmp_path / "safety"), *TINY, "--suites", "arm"]) in (0, 1)
    assert "(ARM20, mean)" in capsys.readouterr().out
    assert (len(find_folders(out)), len(find_folders(tmp_path / "safety"))) == (4, 1)


def test_a_suite_that_the_ranking_lacks_is_refused(tmp_path, capsys):
    assert main(["experiment=ranking", "suite=etmo", f"out={tmp_path}"]) == 1
    assert "suite=etmo is not in this experiment, which has cplx, " in capsys.readouterr().err


def test_the_applications_relative_gap_is_measured_from_the_best_known_values():
    result = composer.minimize(
        composer.load_suite("vessel")["VESSEL"], algo="ga", budget=300, overrides={"metrics": ["best", "gap"]}
    )
    known = np.array([3501.5317, 4738.6652, 5850.3831, 7148.1045, 8267.3065])
    assert applications.relative_gap(result) == applications.percent((result.scores["best"] / known - 1).mean())
    assert applications.feasible(result) == "5 of 5"
