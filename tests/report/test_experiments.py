import itertools
from pathlib import Path

import pytest
import yaml
from hydra.core.override_parser.overrides_parser import OverridesParser

from composer import published
from composer.cli.main import main
from composer.config import build_algorithm, compose, read_settings
from composer.results import find_folders

ROOT = Path(__file__).parents[2]
EXPERIMENTS = sorted(path.stem for path in (ROOT / "conf/experiment").glob("*.yaml"))
TINY = ["runs=4", "budget=60", "pop_size=10", "history_points=2", "workers=1", "tracking.enabled=false"]


def swept(name):
    """Each swept key's overrides."""
    config = yaml.safe_load((ROOT / f"conf/experiment/{name}.yaml").read_text())
    if "hydra" not in config:
        return swept(config["defaults"][0].removeprefix("/experiment/"))
    assert config["hydra"]["mode"] == "MULTIRUN"
    params = config["hydra"]["sweeper"]["params"]
    parsed = OverridesParser.create().parse_overrides([f"{key}={values}" for key, values in params.items()])
    return [
        [f"{key}={value}" for value in each.sweep_string_iterator()] for key, each in zip(params, parsed, strict=True)
    ]


def jobs(name):
    """Enough jobs to use every swept value once."""
    axes = swept(name)
    if axes[0][0].startswith("experiment="):  # Two of each listed experiment's many jobs will do.
        parts = [(line, swept(line.removeprefix("experiment="))[0]) for line in axes[0]]
        assert all((ROOT / f"conf/{algo.replace('=', '/')}.yaml").exists() for _, algos in parts for algo in algos)
        return [read_settings(compose([line, algo])) for line, algos in parts for algo in algos[-2:]]
    rows = zip(*map(itertools.cycle, axes), strict=False)
    return [read_settings(compose([f"experiment={name}", *row])) for row in itertools.islice(rows, max(map(len, axes)))]


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_every_experiment_composes_into_distinct_jobs_that_build(name):
    settings = jobs(name)
    assert len({repr(each) for each in settings}) == len(settings) > 1
    for each in settings:
        build_algorithm(each.components)
    page = (ROOT / "docs/experiments.md").read_text(encoding="utf-8")
    assert f"`{name}`" in page or f"`experiment={name}`" in page


@pytest.mark.parametrize(
    "name",
    [
        "mmtea_dts_comparison",
        "mmtea_dts_ablation",
        "mmtea_dts_breeders",
        "ct_emt_moes_comparison",
        "ct_emt_moes_ablation",
        "emt_pd_comparison",
        "emt_pd_mtmaop",
        "momfia_comparison",
    ],
)
def test_an_experiment_has_its_papers_protocol_and_published_values(name):
    *suites, algos = swept(name)
    for overrides in itertools.product(*suites):
        job = read_settings(compose([f"experiment={name}", *overrides]))
        for algo in set(algos) - {"algo=mmtea_dts_neither"}:  # our addition, which the paper lacks
            found = published.columns(
                algo[5:], job.suite.name, job.metrics[0], budget=job.budget, pop_size=job.pop_size
            )
            assert [column.paper.runs for column in found if name.startswith(column.paper.key)] == [job.runs]


def test_the_population_study_spends_4000_evaluations_per_member():
    assert [(job.pop_size, job.budget / job.pop_size) for job in jobs("ct_emt_moes_population")] == [
        (size, 4000) for size in (5, 10, 20, 40)
    ]


def test_the_command_line_wins_over_an_experiment(tmp_path):
    overrides = ["experiment=mmtea_dts_comparison", "suite=cplx", "algo=nsga2,moead", "problems=[CPLX1]", *TINY]
    assert main([*overrides, f"out={tmp_path}"]) == 0
    done = [folder.manifest() for folder in find_folders(tmp_path)]
    assert [(job.algo, job.suite, list(job.problems), job.runs, job.budget) for job in done] == [
        (algo, "cplx", ["CPLX1"], 4, 60) for algo in ("moead", "nsga2")
    ]


def test_one_command_runs_an_audit_that_the_report_recognises(report, tmp_path):
    assert main(["experiment=audit", "algo=mfea", "suite=cec17_10task", *TINY, f"out={tmp_path / 'audit'}"]) == 0
    done = report(tmp_path / "audit")
    (summary,) = done.records("audit/summary.csv")
    assert (summary["algorithm"], summary["suite"]) == ("mfea", "cec17_10task (shift 1)")
    for check in ("no_transfer", "own_source", "shifted", "shift"):
        assert sum(int(summary[f"{check}_{mark}"]) for mark in ("better", "same", "worse")) == 10


@pytest.mark.parametrize(
    ("overrides", "suite", "reason"),
    [
        (["problems=[CPLX1]"], "cplx", "its Pareto sets are curves that span the box"),
        (["suite=pv", "algo=mfea"], "pv", "its variables are physical quantities"),
        (["--config-dir", "mine", "suite=bowls", "algo=mfea"], "bowls", "the optima of your tasks are unknown"),
    ],
)
def test_an_audit_runs_the_controls_that_apply_and_says_why_it_left_out_the_others(
    report, tmp_path, monkeypatch, capsys, overrides, suite, reason
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine/suite").mkdir(parents=True)
    (tmp_path / "mine/suite/bowls.yaml").write_text("tasks: bowls.py:tasks\n")
    code = "import composer\ntasks = [composer.Task(lambda x: (x**2).sum(1), [-1] * 3, [1] * 3)] * 2\n"
    (tmp_path / "mine/bowls.py").write_text(code)
    assert main([*overrides, "experiment=audit", *TINY, "out=audit"]) == 0
    sentence = f"The controls shifted and shifted_no_transfer are left out on {suite}: {reason}"
    assert sentence in capsys.readouterr().out.splitlines()[-2]
    done = report(tmp_path / "audit")
    (summary,) = done.records("audit/summary.csv")
    assert all(summary[f"{check}_same"] != "" for check in ("no_transfer", "own_source"))
    assert sentence in done.text and "lacks the control" not in done.text


def test_an_audit_shifts_those_problems_of_a_suite_that_can_be_shifted(tmp_path, capsys):
    assert main(["experiment=audit", "algo=mfea", "suite=cmt", "problems=[CMT1,CMT4]", *TINY, f"out={tmp_path}"]) == 0
    jobs = [folder.manifest() for folder in find_folders(tmp_path)]
    assert sorted((job.shift or 0, *job.problems) for job in jobs) == [(0, "CMT1", "CMT4")] * 3 + [(1, "CMT1")] * 2
    assert "are left out on CMT4 of cmt: some optima are unknown" in capsys.readouterr().out


def test_a_shifted_control_that_the_user_names_is_still_refused(tmp_path, capsys):
    assert main(["experiment=audit", "control=shifted", "problems=[CPLX1]", *TINY, f"out={tmp_path}"]) == 1
    assert "suite.shift does not work on suite cplx" in capsys.readouterr().err
