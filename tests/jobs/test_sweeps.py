import os
import shlex
import signal
import socket
import subprocess
import sys
import urllib.request
from contextlib import suppress

import pytest
import yaml
from mlflow import MlflowClient

from composer.cli import sweep
from composer.jobs import machine
from composer.jobs.tracking import content
from composer.results import find_folders
from tests.jobs.support import CUSTOM, ONE, calls, eventually, finish, is_alive, shown, start


def labels(folder):
    return sorted(each.manifest().label for each in find_folders(folder) if each.manifest().finished)


def test_a_sweep_gives_distinctly_named_runs_in_one_experiment(cli, client, monkeypatch):
    monkeypatch.setattr(content, "plots", lambda results: {})
    grid = ["algo=mmtea_dts", "source=transfer_potential,kl_das,none", "transfer=hte,hct"]
    code, out, err = cli("-m", *ONE, *grid, "tracking.enabled=true")
    assert (code, err) == (0, "")
    runs = client.search_runs([client.get_experiment_by_name("cplx").experiment_id])
    assert sorted(run.info.run_name for run in runs) == labels("multirun") and len(set(labels("multirun"))) == 6
    assert len({(run.data.params["source"], run.data.params["transfer"]) for run in runs}) == 6
    assert len({frozenset(run.data.metrics) for run in runs}) == 1
    cli(*ONE, "tracking.enabled=true")
    listed, charts = shown(client, out, "Its runs")
    assert (listed, list(charts)) == (
        sorted(run.info.run_id for run in runs),
        [f"igd_rss/CPLX1/task{n}" for n in (1, 2)],
    )
    assert len(shown(client, out, "All runs")[0]) == 7
    _, _, _, module, folder, flag, _ = shlex.split(out.splitlines()[-1])
    assert (module, flag) == ("composer.report", "--out") and len(labels(folder)) == 6


def test_a_swept_seed_shows_in_the_runs_name(cli, client, monkeypatch):
    monkeypatch.setattr(content, "plots", lambda results: {})
    cli("-m", *ONE, "seed=1,2", "tracking.enabled=true")
    runs = client.search_runs([client.get_experiment_by_name("cplx").experiment_id])
    assert sorted(run.info.run_name for run in runs) == ["mmtea_dts seed=1", "mmtea_dts seed=2"]


def test_a_repeated_sweep_does_only_what_is_missing(cli, tmp_path, task_file, monkeypatch):
    small = ["-m", *CUSTOM, "runs=1", "budget=20", "tracking.enabled=false"]
    assert cli(*small, "algo=nsga2,moead", "hydra.sweep.dir=my sweep")[0] == 0
    monkeypatch.setenv("CALLS", str(tmp_path / "calls"))
    assert cli(*small, "workers=1", "algo=mo_mfea,moead,nsga2", "transfer_enabled=true", "out=my sweep")[0] == 0
    assert labels("my sweep") == ["mo_mfea", "moead", "nsga2"]
    # One new job, and two stored points of each task of the two finished ones.
    assert sum(int(rows) for _, rows, *_ in calls(tmp_path / "calls")) == 2 * 2 * 20 + 2 * (2 * 2 * 2)


def test_a_failed_job_is_reported_when_it_fails_and_the_others_are_kept(cli, monkeypatch):
    monkeypatch.setattr(sweep, "say", print)
    code, out, _ = cli("-m", *ONE, "algo=mo_mfea", "source.rate=2,0.5", "out=sweep")
    assert code == 1 and labels("sweep") == ["mo_mfea source.rate=0.5"]
    assert (
        out.index("failed: source.rate must be at most 1, not 2")
        < out.index("mo_mfea source.rate=0.5 on cplx")
        < out.index("1 of the")
    )


def test_an_experiment_runs_a_list_of_variants_and_the_command_line_picks_algo_and_suite(cli):
    assert cli(*ONE[:-1], "experiment=audit", "algo=mfea", "suite=cec17_10task", "runs=1", "out=audit")[0] == 0
    found = sorted((each.manifest().suite_label, each.manifest().label) for each in find_folders("audit"))
    assert found == [
        ("cec17_10task", "mfea"),
        ("cec17_10task", "mfea own_source=true"),
        ("cec17_10task", "mfea transfer_enabled=false"),
        ("cec17_10task shift=1", "mfea"),
        ("cec17_10task shift=1", "mfea transfer_enabled=false"),
    ]


@pytest.mark.parametrize(("n_jobs", "workers"), [(-1, 1), (8, 1), (20, 1), (3, 2), (1, 8)])
def test_jobs_side_by_side_share_the_cores(monkeypatch, n_jobs, workers):
    from omegaconf import OmegaConf

    monkeypatch.setattr(machine, "cores", lambda: 8)
    assert sweep._share_of_cores("joblib", OmegaConf.create({"n_jobs": n_jobs})) == workers


def test_optuna_tunes_by_the_summary(cli, tmp_path):
    pytest.importorskip("hydra_plugins.hydra_optuna_sweeper", reason="the extra `tune` is not installed")
    tuner = ["hydra/sweeper=optuna", "hydra.sweeper.n_trials=3", "hydra.sweeper.sampler.seed=0"]
    code, _, err = cli("-m", *ONE, *tuner, "algo=mo_mfea", "source.rate=interval(0,1)", "out=tuning")
    assert code == 0, err
    best = yaml.safe_load((tmp_path / "tuning/optimization_results.yaml").read_text())
    tried = {each.manifest().summary: each.manifest().config["source"]["rate"] for each in find_folders("tuning")}
    assert len(tried) == 3 and (best["best_value"], best["best_params"]["source.rate"]) == min(tried.items())


@pytest.fixture(scope="module")
def server(tmp_path_factory, empty_database):
    folder = tmp_path_factory.mktemp("server")
    (folder / "mlflow.db").write_bytes(empty_database.read_bytes())
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    options = f"server --backend-store-uri sqlite:///mlflow.db --host 127.0.0.1 --port {port} --workers 1"
    quiet = {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", "MLFLOW_MODEL_CATALOG_URI": ""}
    with (folder / "log").open("w") as log:
        process = subprocess.Popen(
            [sys.executable, "-m", "mlflow", *options.split()],
            cwd=folder,
            env=os.environ | quiet,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )

    def is_up():
        assert process.poll() is None, (folder / "log").read_text()
        with suppress(OSError), urllib.request.urlopen(f"http://127.0.0.1:{port}/health", timeout=5):
            return True

    try:
        eventually(is_up)
        yield f"http://127.0.0.1:{port}"
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@pytest.mark.parametrize(("launcher", "store"), [("joblib", "file"), ("submitit_local", "server")])
def test_launched_jobs_track_at_once_and_a_failure_shows_in_the_exit_code(
    request, tmp_path, task_file, launcher, store
):
    """The tracker does not know the launcher, so each launcher and each store is tried once."""
    if launcher != "joblib":
        pytest.importorskip("submitit", reason="the extra `cluster` is not installed")
    uri = request.getfixturevalue("server" if store == "server" else "client")
    uri = getattr(uri, "tracking_uri", uri)
    (tmp_path / "conf/algo").mkdir(parents=True)
    (tmp_path / "conf/algo/mine.yaml").write_text("# @package _global_\ndefaults: [mo_mfea]\n")
    grid = ["--config-dir", "conf", "algo=mine", "source.rate=0.1,0.2,7", "problems=[first]", "budget=20", "out=sweep"]
    grid += ["hydra.launcher.n_jobs=2"] if launcher == "joblib" else []
    tracking = [f"tracking.uri={uri}", f"tracking.experiment={launcher}"]
    process = start(tmp_path, "-m", f"hydra/launcher={launcher}", *CUSTOM, *grid, *tracking, env={"CALLS": "calls"})
    code, _, err = finish(process)
    assert code == 1 and "error: 1 of the sweep's jobs failed" in err, err
    assert "failed: source.rate must be at most 1, not 7" in err
    assert labels(tmp_path / "sweep") == ["mine source.rate=0.1", "mine source.rate=0.2"]
    client = MlflowClient(uri)
    runs = client.search_runs([client.get_experiment_by_name(launcher).experiment_id])
    assert [run.info.status for run in runs] == ["FINISHED"] * 2
    assert all("hv/first/task1" in run.data.metrics for run in runs)
    assert len({pid for pid, *_ in calls(tmp_path / "calls")}) <= max(2, machine.cores())


def test_a_killed_job_shows_as_killed_on_a_server(tmp_path, task_file, server):
    job = [*CUSTOM, "workers=1", f"tracking.uri={server}", "tracking.experiment=killed"]
    assert finish(start(tmp_path, *job, env={"TRIP": "SIGKILL 3"}))[0] == -9
    run = find_folders(tmp_path)[0].manifest().tracking["run_id"]
    eventually(lambda: MlflowClient(server).get_run(run).info.status == "KILLED")


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_joblib_sweep_leaves_no_process_and_no_run_that_seems_alive(tmp_path, task_file, client, stop):
    grid = ["hydra/launcher=joblib", "hydra.launcher.n_jobs=2", "seed=1", "workers=1"]
    process = start(tmp_path, "-m", *CUSTOM, *grid, env={"TRIP": "hang 1", "CALLS": "calls"})
    try:
        eventually(lambda: len(calls(tmp_path / "calls")) == 1)
    finally:
        process.send_signal(stop)
        finish(process)
    eventually(lambda: not any(is_alive(int(pid)) for pid, *_ in calls(tmp_path / "calls")))
    run = find_folders(tmp_path)[0].manifest().tracking["run_id"]
    eventually(lambda: client.get_run(run).info.status == "KILLED")


def test_a_job_whose_process_dies_under_a_launcher_gets_one_line(tmp_path, task_file):
    grid = ["hydra/launcher=joblib", "hydra.launcher.n_jobs=2", "workers=1", "tracking.enabled=false", "out=sweep"]
    code, _, err = finish(start(tmp_path, "-m", *CUSTOM, *grid, env={"TRIP": "die 1"}))
    assert code == 1 and err.startswith("error: the launcher lost a job") and err.count("\n") == 1, err
