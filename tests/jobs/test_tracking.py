import shutil
import socket

import numpy as np
import pytest
from mlflow import MlflowClient
from mlflow.exceptions import MlflowException

from composer.jobs.tracking import address, content
from composer.results import Folder
from tests.jobs.support import CUSTOM, ONE, eventually, finish, shown, start

TRACKED = [*ONE, "tracking.enabled=true", "out=job"]


@pytest.fixture
def no_plots(monkeypatch):
    monkeypatch.setattr(content, "plots", lambda results: {})


def run_of(client, out="job"):
    return client.get_run(Folder(out).manifest().tracking["run_id"])


def curve(client, run, key):
    return sorted((point.step, point.value) for point in client.get_metric_history(run.info.run_id, key))


def test_a_job_is_one_run_with_params_curves_a_summary_and_artifacts(cli, client):
    code, out, err = cli(*TRACKED, "source=kl_das", "source@source.inner=rmp", "suite.rescale=true")
    assert (code, err) == (0, "")
    run, result = run_of(client), Folder("job").result("CPLX1")
    assert client.get_experiment(run.info.experiment_id).name == "cplx"
    assert (run.info.status, run.info.run_name) == ("FINISHED", "mmtea_dts source=kl_das source.inner=rmp rescale=true")
    wanted = {"algo": "mmtea_dts", "source": "kl_das", "transfer": "hte", "source.inner.rate": "0.3", "budget": "60"}
    assert wanted.items() <= run.data.params.items()
    keys = {f"{metric}/CPLX1/task{task}" for metric in ("igd", "igd_rss") for task in (1, 2)}
    assert set(run.data.metrics) == keys | {"summary"}
    means = result.history.scores["igd_rss"][:, :, 1].mean(axis=0)
    assert curve(client, run, "igd_rss/CPLX1/task2") == list(zip([10, 20, 40, 60], means, strict=True))
    assert run.data.metrics["summary"] == pytest.approx(np.sqrt(result.scores["igd_rss"].mean(axis=0).prod()))
    artifacts = {artifact.path for artifact in client.list_artifacts(run.info.run_id)}
    assert artifacts == {"convergence.png", "fronts.png", "manifest.json", "scores.csv"}
    assert "mlflow ui --backend-store-uri sqlite:///" in out
    assert shown(client, out, "This run") == ([run.info.run_id], {f"igd_rss/CPLX1/task{n}": "log" for n in (1, 2)})
    assert Folder("job").manifest().seconds["tracking"] > 0

    assert cli(*TRACKED, "source=kl_das", "source@source.inner=rmp", "suite.rescale=true")[0] == 0
    assert len(client.search_runs([run.info.experiment_id])) == 1


def test_the_environments_address_is_honoured(cli, client, tmp_path, monkeypatch, no_plots):
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")
    monkeypatch.setenv("MLFLOW_TRACKING_URI", client.tracking_uri)
    cli(*TRACKED, "tracking.experiment=my study")
    assert client.get_experiment(run_of(client).info.experiment_id).name == "my study"
    assert not (tmp_path / "elsewhere/mlflow.db").exists()


def test_a_broken_job_is_never_finished_and_a_resumed_one_repeats_no_point(
    cli, client, tmp_path, task_file, monkeypatch, no_plots
):
    job = [*CUSTOM, "workers=1", "out=job"]
    monkeypatch.setenv("TRIP", "raise 1000")
    assert cli(*job)[0] == 1
    failed = run_of(client)
    assert failed.info.status == "FAILED" and set(failed.data.metrics) == {"hv/first/task1", "hv/first/task2"}

    for trip in ("SIGTERM", "SIGKILL"):
        client.set_terminated(failed.info.run_id, "FAILED")
        # A resumed job first evaluates a few stored points again, before it takes up its run.
        finish(start(tmp_path, *job, env={"TRIP": f"{trip} 30"}))
        eventually(lambda: run_of(client).info.status != "RUNNING")
        assert run_of(client).info.status == "KILLED"

    monkeypatch.delenv("TRIP")
    assert cli(*job)[0] == 0
    (run,) = client.search_runs([failed.info.experiment_id])
    assert run.info.status == "FINISHED"
    for key in ("hv/first/task1", "hv/second/task2"):
        assert [step for step, _ in curve(client, run, key)] == [10, 20, 40, 60, 80, 100]


def test_when_tracking_fails_midway_the_results_are_saved_and_can_be_logged_later(cli, client, monkeypatch, no_plots):
    log_batch = MlflowClient.log_batch

    def failing(self, run_id, metrics=(), **others):
        if any("CPLX2" in metric.key for metric in metrics):
            raise ConnectionError("the line went dead")
        return log_batch(self, run_id, metrics, **others)

    with monkeypatch.context() as patch:
        patch.setattr(MlflowClient, "log_batch", failing)
        code, out, err = cli(*TRACKED, "problems=[CPLX1,CPLX2,CPLX3]")
    assert code == 0 and err.count("\n") == 1 and "the line went dead" in err and "mlflow ui" not in out
    assert Folder("job").manifest().finished and run_of(client).info.status == "FAILED"

    assert cli(*TRACKED, "problems=[CPLX1,CPLX2,CPLX3]")[::2] == (0, "")
    run = run_of(client)
    assert run.info.status == "FINISHED"
    assert [len(curve(client, run, f"igd/CPLX{number}/task1")) for number in (1, 2, 3)] == [4, 4, 4]


def test_a_server_that_is_down_costs_no_result_and_its_password_is_never_shown(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "0")
    with socket.socket() as ours:  # bound and not listening, so connections are refused
        ours.bind(("127.0.0.1", 0))
        code, out, err = cli(*TRACKED, f"tracking.uri=http://me:sesame@127.0.0.1:{ours.getsockname()[1]}")
    assert code == 0 and err.startswith("warning: tracking in http://me:***@127.0.0.1")
    assert Folder("job").manifest().finished
    assert "sesame" not in out + err + (tmp_path / "job/manifest.json").read_text()


def test_a_deleted_experiment_is_explained(cli, client):
    client.delete_experiment(client.create_experiment("cplx"))
    code, _, err = cli(*TRACKED)
    assert code == 0 and "'cplx' was deleted" in err and "tracking.experiment" in err


def test_many_tasks_get_one_curve_and_any_name_makes_a_valid_key(cli, client, tmp_path, no_plots):
    tasks = "[composer.Task(lambda x, k=k: x[:, 0] * 0 + k, [0], [1]) for k in range(13)]"
    (tmp_path / "many.py").write_text(f"import composer\nnamed = {{'a+b (1)/': {tasks}, 'a-b (1)/': {tasks}}}")
    assert cli(*TRACKED, "problems=null", "suite=custom", "suite.tasks=many.py:named")[::2] == (0, "")
    curves = {key: value for key, value in run_of(client).data.metrics.items() if key != "summary"}
    assert len(curves) == 2 and all(key.startswith("best/a") and value == 6 for key, value in curves.items())


def artifacts_of(client, run):
    return {artifact.path for artifact in client.list_artifacts(run.info.run_id)}


@pytest.mark.parametrize("part", ["artifacts", "plots"])
def test_a_run_that_lacks_only_its_files_is_finished_and_gets_them_later(cli, client, monkeypatch, no_plots, part):
    def failing(*arguments):
        raise OSError("the bucket is gone")

    with monkeypatch.context() as patch:
        patch.setattr(*((MlflowClient, "log_artifact") if part == "artifacts" else (content, "plots")), failing)
        code, out, err = cli(*TRACKED)
    assert code == 0 and f"but not its {part} (OSError: the bucket is gone)" in err and "This run:" in out
    run = run_of(client)
    assert run.info.status == "FINISHED" and run.data.metrics["summary"] == Folder("job").manifest().summary

    assert cli(*TRACKED)[::2] == (0, "")
    assert run_of(client).info.run_id == run.info.run_id and len(curve(client, run, "summary")) == 1
    assert artifacts_of(client, run) == {"manifest.json", "scores.csv"}


def test_an_experiment_that_a_server_made_takes_a_direct_jobs_artifacts(cli, client, tmp_path, no_plots):
    client.create_experiment("cplx", artifact_location="mlflow-artifacts:/1")  # as `mlflow server` makes it
    assert cli(*TRACKED)[::2] == (0, "")
    run = run_of(client)
    assert run.info.status == "FINISHED" and artifacts_of(client, run) == {"manifest.json", "scores.csv"}


@pytest.mark.parametrize("move", [shutil.move, shutil.copytree])
def test_artifacts_follow_a_project_to_its_new_folder(cli, tmp_path, empty_database, monkeypatch, no_plots, move):
    old, new = tmp_path / "old", tmp_path / "100%41 né"
    old.mkdir()
    shutil.copy(empty_database, old)
    monkeypatch.chdir(old)
    cli(*TRACKED)
    monkeypatch.chdir(move(old, new))
    before = sorted(old.rglob("*"))
    assert cli(*TRACKED, "seed=1", "out=second")[::2] == (0, "")
    assert sorted(old.rglob("*")) == before and {*tmp_path.iterdir()} <= {old, new}
    shutil.rmtree(old, ignore_errors=True)
    client = MlflowClient(Folder("second").manifest().tracking["uri"])
    assert [len(artifacts_of(client, run_of(client, out))) for out in ("job", "second")] == [2, 2]


def test_a_place_for_artifacts_that_the_user_chose_is_kept(cli, client, tmp_path, no_plots):
    client.create_experiment("cplx", artifact_location=(tmp_path / "big disk/mlartifacts").as_uri())
    for seed in (0, 1):
        cli(*TRACKED, f"seed={seed}", f"out=job{seed}")
    assert len(list(tmp_path.glob("big disk/mlartifacts/*/artifacts/scores.csv"))) == 2


@pytest.mark.parametrize(("release", "written"), [("2.0.44", "50%41"), ("2.1.0b1", "50%2541")])
def test_a_percent_sign_is_escaped_only_for_a_sqlalchemy_that_decodes_it(tmp_path, monkeypatch, release, written):
    (tmp_path / "50%41").mkdir()
    monkeypatch.chdir(tmp_path / "50%41")
    monkeypatch.setattr(address.metadata, "version", lambda name: release)
    monkeypatch.setattr(address, "_decodes_paths", address._decodes_paths.__wrapped__)
    uri = address.tracking_uri(None)
    assert uri.endswith(f"/{written}/mlflow.db") and address.database(uri) == tmp_path / "50%41/mlflow.db"


def test_a_server_that_refuses_our_host_name_is_explained(cli, client, monkeypatch):
    from mlflow.server.security_utils import INVALID_HOST_MSG

    def refusing(*arguments):
        raise MlflowException(f"API request failed with error code 403 != 200. Response body: '{INVALID_HOST_MSG}'")

    monkeypatch.setattr(MlflowClient, "get_experiment_by_name", refusing)
    code, _, err = cli(*TRACKED)
    assert code == 0 and "--allowed-hosts" in err
