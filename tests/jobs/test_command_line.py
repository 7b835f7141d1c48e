import json
import os
import pty
import subprocess
import sys
from contextlib import suppress
from functools import partialmethod

import numpy as np
import pytest

import composer
from composer.jobs import progress, workers
from composer.results import Folder, find_folders
from tests.jobs.support import CUSTOM, ONE, ROOT, TINY, assert_same, assert_same_folders, calls, finish, start


def test_a_job_prints_its_table_and_writes_its_record(cli):
    code, out, err = cli(*ONE, "budget=1e2", "runs=3")
    assert (code, err) == (0, "")
    (folder,) = find_folders("outputs")
    manifest, scores = folder.manifest(), folder.scores()
    assert folder.scores_path.read_text().startswith("suite,problem,task,algorithm,metric,run,value\ncplx,CPLX1,1,")
    assert (manifest.format, manifest.status, manifest.budget) == (2, "finished", 100)
    assert manifest.problems["CPLX1"].block_size == 3 and "torch" in manifest.versions
    assert manifest.seconds["search"] > 0 and manifest.seconds["scoring"] > 0
    assert set(scores.metric) == {"igd", "igd_rss", "evaluations"} and set(scores.run) == {1, 2, 3}
    assert (scores[scores.metric == "evaluations"].groupby("run").value.sum() == 200).all()
    values = scores.query("metric == 'igd_rss' and task == 2").value
    assert f"{values.mean():.3e} ± {values.std():.1e}" in out and str(folder.path) in out
    assert "published" not in out
    assert sorted(path.name for path in folder.path.glob("[!.]*")) == ["manifest.json", "problems", "scores.csv"]


def test_the_published_value_stands_only_beside_the_papers_own_algorithm_and_protocol(cli):
    from dataclasses import replace

    from composer.cli.table import score_table

    cli(*ONE, "out=job")
    manifest, results = Folder("job").manifest(), [Folder("job").result("CPLX1")]
    manifest.problems["CPLX1"] = replace(manifest.problems["CPLX1"], budget=50_000, pop_size=100)
    assert score_table(manifest, results)[2].endswith("2.500e-04")
    for other in ({"label": "mmtea_dts source=none"}, {"suite_label": "cplx rescale=true"}):
        assert "published" not in "".join(score_table(replace(manifest, **other), results))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("algo=mmtea", "unknown algo 'mmtea': did you mean"),
        ("suite=nope", "unknown suite 'nope'"),
        ("problems=[CPLX11]", "unknown problem 'CPLX11' in suite cplx"),
        ("problems=[]", "problems is an empty list"),
        ("problems=[CPLX1, CPLX2]", "cannot read"),
        ("bugdet=100", "unknown key 'bugdet': did you mean budget?"),
        ("+bugdet=100", "unknown key 'bugdet': did you mean budget?"),
        ("+suite.shfit=1", "unknown key 'suite.shfit'"),
        ("+tracking.url=x", "unknown key 'tracking.url'"),
        ("+source.colour=1", "unknown key 'source.colour'"),
        ("source=kl_das +source.inner.colour=1", "unknown key 'source.inner.colour'"),
        ("source=rmp source.rate=1.5", "source.rate must be at most 1, not 1.5"),
        ("source=rmp source.rate=often", "source.rate"),
        ("source=null", "name of an option"),
        ("source._target_=nowhere.Nothing", "cannot import nowhere.Nothing"),
        ("budget=99", "budget=99 is below the first population"),
        ("budget=100.5", "budget must be a whole number"),
        ("budget=${nothing}", "nothing"),
        ("runs=0", "runs must be at least 1"),
        ("runs=true", "runs must be a whole number"),
        ("pop_size=3", "pop_size must be at least 4"),
        ("workers=many", "workers must be a whole number"),
        ("transfer_enabled=no", "transfer_enabled must be true or false"),
        ("tracking=false", "tracking is a section"),
        ("dtype=float16", "dtype must be 'float64' or 'float32', not 'float16'"),
        ("metrics=[idg]", "or 'gap', not 'idg'; did you mean igd?"),
        ("metrics=[best]", "best is for one objective"),
        ("metrics=[hv] suite.reference_point=[1,1,1]", "does not fit task 1"),
        ("device=gpu", "unknown device"),
        ("device=cuda:99", "use device=cpu"),
        ("runs=1e9", "GB of memory"),
        ("pop_size=1e7 budget=1e8", "GB of memory"),
        ("out=file/job", "out=file/job cannot be written"),
        ("algo=nsga2,moead", "add -m"),
        ("~seed", "'seed' is missing"),
        ("suite=custom", "suite.tasks"),
        ("--config-dir nowhere", "does not exist"),
        ("-m algo=nsga2,nope", "unknown algo 'nope'"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing_behind(cli, tmp_path, arguments, words):
    (tmp_path / "file").touch()
    code, _, err = cli(*arguments.split())
    assert code == 1 and err.startswith("error: ") and err.count("\n") == 1 and words in err, err
    assert [path.name for path in tmp_path.rglob("*") if path.name != "multirun"] == ["file"]


def test_help_and_common_mistakes_are_answered_without_torch_or_mlflow(tmp_path):
    script = """
import sys
from composer.cli.main import main
codes = [main([each]) for each in ("--help", "algo=x", "+x=1", "budget=5", "problems=[x]")]
print(codes, {"torch", "mlflow", "scipy.stats", "matplotlib"} & set(sys.modules))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.endswith("[0, 1, 1, 1, 1] set()\n"), done.stderr
    assert all(word in done.stdout for word in ("mmtea_dts", "kl_das", "cec17", "budget", "--config-dir"))


def test_cfg_shows_the_config_and_runs_nothing(cli, tmp_path):
    code, out, _ = cli("algo=mo_mfea", "--cfg", "job", "--resolve")
    assert code == 0 and "budget: 50000" in out and "rate: 0.3" in out and not list(tmp_path.iterdir())


def test_numbers_do_not_depend_on_workers_or_on_the_other_problems(cli):
    cli(*TINY, "runs=30", "problems=[CPLX3]", "out=alone")
    cli(*TINY, "runs=30", "problems=[CPLX1,CPLX3]", "workers=2", "out=together")
    alone = composer.load_result("alone")
    assert_same(alone, composer.load_result("together", "CPLX3"))
    assert len(np.unique(alone.scores["igd"][:, 0])) == 30
    keys = {"runs": 30, "budget": 60, "pop_size": 10, "history_points": 3, "algo": "mmtea_dts", "suite": "cplx"}
    assert_same(alone, composer.minimize(composer.load_suite("cplx")["CPLX3"], **keys))


def test_spawned_workers_give_the_numbers_of_forked_ones(cli, task_file, unbroken, monkeypatch):
    monkeypatch.setattr(workers, "START_METHOD", "spawn")
    assert cli(*CUSTOM, "workers=2", "tracking.enabled=false", "out=job")[0] == 0
    assert_same_folders("job", unbroken)


def test_two_jobs_started_together_in_an_empty_folder_both_finish_and_are_tracked(tmp_path, task_file, unbroken):
    from mlflow import MlflowClient

    jobs = [start(tmp_path, *CUSTOM, "workers=2", env={"CALLS": "calls", "OMP_NUM_THREADS": "2"}) for _ in range(2)]
    assert [(code, err) for code, _, err in map(finish, jobs)] == [(0, "")] * 2
    folders = find_folders(tmp_path / "outputs")
    assert len(folders) == 2
    for folder in folders:
        assert_same_folders(folder.path, unbroken)
        run = MlflowClient(f"sqlite:///{tmp_path}/mlflow.db").get_run(folder.manifest().tracking["run_id"])
        assert run.info.status == "FINISHED"
    # The work was done in workers, each with one thread and without MLflow.
    assert {(mlflow, threads) for _, _, mlflow, threads in calls(tmp_path / "calls")} == {("False", "1")}
    assert not {job.pid for job in jobs} & {int(pid) for pid, *_ in calls(tmp_path / "calls")}


def test_folders_made_in_the_same_second_differ(tmp_path, monkeypatch):
    from composer.jobs import naming

    monkeypatch.setattr(naming.time, "strftime", lambda _: "noon")
    assert [naming.new_folder(tmp_path, "job").name for _ in range(3)] == ["noon_job", "noon_job_2", "noon_job_3"]


def test_a_terminal_shows_a_bar_with_the_time_left(cli, monkeypatch):
    import termios

    reader, writer = pty.openpty()
    termios.tcsetwinsize(writer, (24, 100))
    with os.fdopen(writer, "w") as terminal, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", terminal)
        # This job is over sooner than the bar would be redrawn.
        patch.setattr(progress.tqdm, "__init__", partialmethod(progress.tqdm.__init__, mininterval=0))
        assert cli(*ONE)[0] == 0
    shown = b""
    with suppress(OSError), os.fdopen(reader, "rb", buffering=0) as screen:
        while piece := screen.read(4096):
            shown += piece
    assert b"mmtea_dts" in shown and b"left" in shown


def test_a_suite_whose_protocol_differs_by_problem_keeps_it_unless_told_otherwise():
    from composer.config import compose, read_settings
    from composer.jobs.plan import plan_job

    problem = composer.load_suite("mtmaop")["MaF-HS1-M10"]
    for extra, budget in (([], problem.budget), (["budget=5000"], 5000)):
        composed = compose(["suite=mtmaop", f"problems=[{problem.name}]", *extra])
        (work,) = plan_job(composed, read_settings(composed)).works
        assert (work.budget, work.pop_size) == (budget, problem.pop_size)


def test_float32_runs(cli):
    assert cli(*ONE, "dtype=float32", "out=job")[0] == 0
    f = composer.load_result("job").f
    assert np.array_equal(f, f.astype(np.float32)) and np.isfinite(f).all()


def test_the_manifest_is_strict_json_even_when_no_run_found_anything(cli, tmp_path):
    (tmp_path / "nan.py").write_text(
        "import composer\ntasks = [composer.Task(lambda x: x[:, 0] * float('nan'), [0], [1])]"
    )
    code, out, _ = cli(*TINY, "suite=custom", "suite.tasks=nan.py:tasks", "out=job")
    assert code == 0 and "no feasible, finite solution in 2 of 2 runs" in out and "Summary:  inf" in out
    json.loads((tmp_path / "job/manifest.json").read_text(), parse_constant=pytest.fail)
    assert Folder("job").scores().query("metric == 'best'").value.tolist() == [np.inf, np.inf]
