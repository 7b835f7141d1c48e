"""The report says when jobs spent unequally, or were made by different code."""

import json

from composer import minimize
from composer.results import Folder
from tests.fixtures.write import small_tasks


def job(folder, algo, **keys):
    result = minimize(small_tasks(1), algo=algo, runs=2, budget=200, pop_size=10, out=folder / algo, **keys)
    return folder / algo, result.evaluations.mean()


def test_a_job_that_was_stopped_is_unlike_one_that_spent_the_same_budget(report, tmp_path):
    whole, (stopped, spent) = job(tmp_path, "ga")[0], job(tmp_path, "mfea", max_seconds=0)
    assert spent == 10 and "the budget on tasks is 200 against 10 evaluations" in report(whole, stopped).error
    done = report(whole, stopped, "--unlike", "compare")
    assert done.code == 0 and "MFEA spent 10 of 200 (2 runs ran out of time)" in done.text


def test_jobs_with_one_target_are_compared_with_what_each_spent(report, tmp_path):
    jobs = {algo: job(tmp_path, algo, target=0.3) for algo in ("ga", "mfea")}
    done = report(*(folder for folder, _ in jobs.values()))
    assert done.code == 0 and len({spent for _, spent in jobs.values()}) == 2
    for algo, (_, spent) in jobs.items():
        assert f"{algo.upper()} spent {spent:.0f} of 200" in done.text
    assert {"Runs stopped early" in path.read_text() for path in done.out.rglob("best*.tex")} == {True}


def test_jobs_that_callbacks_stopped_at_different_times_are_unlike(report, tmp_path):
    first = job(tmp_path, "ga", callback=lambda so_far: True)[0]
    second = job(tmp_path, "mfea", callback=lambda so_far: so_far.evaluations.mean() > 10)[0]
    assert "10 against 20 evaluations" in report(first, second).error


def test_jobs_of_different_code_get_a_note(report, tmp_path):
    first, second = job(tmp_path, "ga")[0], job(tmp_path, "mfea")[0]
    assert "different code" not in report(first, second).text
    manifest = json.loads(Folder(first).manifest_path.read_text())
    manifest["sources"]["composer/engine"] = "edited"
    Folder(first).manifest_path.write_text(json.dumps(manifest))
    assert "made by different code (ga beside mfea: composer/engine differs)" in report(first, second).text
