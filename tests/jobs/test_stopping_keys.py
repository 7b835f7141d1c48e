"""`target` and `max_seconds` on the command line, in sweeps and in MLflow."""

from composer.results import Folder, find_folders
from tests.jobs.support import ONE, assert_same_folders


def test_a_stopped_job_says_so_and_its_mlflow_run_goes_on_with_it(cli, client):
    job = [*ONE, "tracking.enabled=true", "out=job"]
    status, table, _ = cli(*job, "max_seconds=0")
    assert status == 0 and "CPLX1: 2 runs ran out of time, after a mean of 10 evaluations per task." in table
    assert "The same job with out=job goes on" in table
    assert cli(*job)[::2] == (0, "") and cli(*ONE, "out=unbroken")[0] == 0
    assert_same_folders("job", "unbroken")
    (run,) = client.search_runs([client.get_experiment_by_name("cplx").experiment_id])
    assert run.info.status == "FINISHED" and run.data.metrics["summary"] == Folder("job").manifest().summary
    curve = client.get_metric_history(run.info.run_id, "igd/CPLX1/task1")
    means = Folder("job").result("CPLX1").history.scores["igd"][:, :, 0].mean(axis=0)
    assert [point.value for point in sorted(curve, key=lambda point: point.step)] == means.tolist()


def test_a_job_that_stopped_at_its_target_is_not_set_beside_a_paper(cli):
    status, table, _ = cli("problems=[CPLX1]", "runs=1", "target=[100,null]", "tracking.enabled=false", "out=job")
    assert status == 0 and "1 run reached the target" in table and "published" not in table
    assert "target: [100, None] there, 5 here" in cli("problems=[CPLX1]", "runs=1", "target=5", "out=job")[2]


def test_a_sweep_has_a_folder_for_each_target_and_time_limit(cli):
    assert cli("-m", *ONE, "target=null,100", "max_seconds=0,1000", "out=sweep")[0] == 0
    reasons = [next(iter(each.manifest().problems["CPLX1"].stop_reasons)) for each in find_folders("sweep")]
    assert sorted(reasons) == ["budget", "target", "target", "time"]
