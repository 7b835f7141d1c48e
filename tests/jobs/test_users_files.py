import sys
from pathlib import Path

import numpy as np
import pytest

import composer
from composer.results import Folder
from tests.jobs.support import COMPONENT_FILE, CUSTOM, ONE, TASK_FILE, assert_same_folders, finish, start

PRESET = "# @package _global_\n# Émile's variant\ndefaults:\n  - mo_mfea\n  - override /selection: moead\n"


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())


@pytest.fixture(autouse=True)
def forget_the_users_module():
    yield
    sys.modules.pop("pull", None)


@pytest.mark.parametrize("home", ["my conf", "."])
def test_a_users_component_fills_a_slot_in_workers_too(cli, tmp_path, home):
    write(tmp_path / home / "pull.py", COMPONENT_FILE)
    write(tmp_path / "my conf/mutation/pull.yaml", "_target_: pull.Pull\nto: 0.5\n")
    arguments = [*ONE, "--config-dir", "my conf", "algo=nsga2", "mutation=pull", "mutation.to=0.25"]
    arguments += ["workers=2", "block_size=1"]
    assert cli(*arguments, "out=job")[::2] == (0, "")
    result, task = composer.load_result("job"), composer.load_suite("cplx")["CPLX1"].tasks[0]
    assert result.algorithm == "nsga2 mutation=pull mutation.to=0.25"
    assert np.isclose(result.population(0).x, task.lower + 0.25 * (task.upper - task.lower)).all(axis=1).any()

    assert "mutation.to must be a number, not 'far'" in cli(*arguments, "mutation.to=far")[2]
    write(tmp_path / "my conf/source/pull.yaml", "_target_: pull.Pull\n")
    assert "error: source: Pull does not fit this slot" in cli(*arguments, "source=pull")[2]


@pytest.mark.parametrize(
    "content",
    [
        PRESET.replace("\n", "\r\n").encode("utf-8-sig"),
        PRESET.encode("utf-16"),
        PRESET.encode("cp1252"),
        "# Mine\n" + PRESET,
    ],
    ids=["marked", "utf-16", "code page", "a comment first"],
)
def test_a_preset_is_read_however_an_editor_saved_it(cli, tmp_path, content):
    write(tmp_path / "mes réglages/algo/mine.yaml", content)
    assert cli(*ONE, "--config-dir", "mes réglages", "algo=mine", "out=mes résultats (1)")[::2] == (0, "")
    manifest = Folder("mes résultats (1)").manifest()
    assert (manifest.label, manifest.slots["selection"], manifest.slots["source"]) == ("mine", "moead", "rmp")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("_target_: a.B\nname: café\n".encode("cp1252"), "mine.yaml, line 2: this is not UTF-8"),
        ("_target_: a.B\n\trate: 1\n", "mine.yaml, line 2: not valid YAML"),
        ("- 1\n", "not a list"),
        ("rate: 1\n", "source=mine names no class"),
    ],
)
def test_a_broken_option_file_is_named(cli, tmp_path, content, words):
    write(tmp_path / "conf/source/mine.yaml", content)
    code, _, err = cli("--config-dir", "conf", "source=mine")
    assert code == 1 and words in err and err.count("\n") == 1


@pytest.mark.parametrize("content", ["", "seed: 1", "defaults:\n  - override /selection: moead\n"])
def test_a_preset_without_its_package_line_is_told_so(cli, tmp_path, content):
    write(tmp_path / "conf/algo/mine.yaml", content)
    err = cli("--config-dir", "conf", "algo=mine")[2]
    assert err == "error: algo/mine.yaml must begin with the line `# @package _global_`\n"


@pytest.mark.parametrize("way", ["--config-dir conf", "hydra.searchpath=[file://conf]"])
def test_a_file_with_the_name_of_ours_wins_and_marks_the_label(cli, tmp_path, way):
    write(tmp_path / "conf/source/rmp.yaml", "_target_: composer.components.source.everyone.Everyone\n")
    assert cli(*ONE, *way.split(), "algo=mo_mfea", "out=job")[0] == 0
    manifest = Folder("job").manifest()
    assert manifest.label == "mo_mfea source=rmp[own]" and manifest.config["source"]["_target_"].endswith("Everyone")


def test_a_users_main_config_is_read_under_its_own_name_and_never_passed_over_in_silence(cli, tmp_path):
    write(tmp_path / "conf/config.yaml", "seed: 5\n")
    write(tmp_path / "conf/job.yaml", "defaults: [config, _self_]\nseed: 6\n")
    code, _, err = cli(*ONE, "--config-dir", "conf", "--config-name", "job", "out=job")
    assert code == 0 and "config.yaml has the name of composer's own main config" in err
    assert Folder("job").manifest().seed == 6


def test_a_task_file_from_windows_in_a_folder_with_spaces_and_accents_runs(cli, tmp_path, unbroken):
    write(tmp_path / "mes tâches/mine.py", f"# é{TASK_FILE}".replace("\n", "\r\n").encode("utf-8-sig"))
    assert cli(*CUSTOM, "suite.tasks=mes tâches/mine.py:problems", "tracking.enabled=false", "out=job")[0] == 0
    assert_same_folders("job", unbroken)


@pytest.mark.parametrize(
    ("task", "words"),
    [
        ("composer.Task(lambda x: x, [2, 0], [1, 1])", "bad.py, line 2"),
        ("composer.Task(lambda x: x, [0, 0], [1, 1], 3)", "task 1: the objective's result has shape"),
    ],
)
@pytest.mark.parametrize("workers", [1, 2])
def test_a_bad_task_gets_one_line(cli, tmp_path, task, words, workers):
    write(tmp_path / "bad.py", f"import composer\ntasks = [{task}]\n")
    arguments = ["suite.tasks=bad.py:tasks", f"workers={workers}", "tracking.enabled=false", "out=job"]
    code, _, err = cli(*CUSTOM, *arguments)
    assert code == 1 and words in err and err.count("\n") == 1, err


def test_a_component_that_no_checkpoint_can_hold_still_finishes(cli, tmp_path):
    odd = "\n    def start(self, state, random):\n        self.seen = {1}\n"
    write(tmp_path / "pull.py", COMPONENT_FILE + odd)
    write(tmp_path / "mutation/pull.yaml", "_target_: pull.Pull\n")
    code, _, err = cli(*ONE, "--config-dir", ".", "mutation=pull", "checkpoint_seconds=0", "runs=1")
    assert code == 0 and err.count("without checkpoints") == 1


def test_an_edited_component_is_a_different_job(cli, tmp_path):
    write(tmp_path / "pull.py", COMPONENT_FILE)
    write(tmp_path / "mutation/pull.yaml", "_target_: pull.Pull\n")
    arguments = [*ONE, "--config-dir", ".", "mutation=pull", "out=job"]
    assert cli(*arguments)[0] == 0
    write(tmp_path / "pull.py", COMPONENT_FILE.replace("x * 0", "x * 0.5"))
    code, _, err = finish(start(tmp_path, *arguments))
    assert code == 1 and "your code has changed" in err


def test_problems_with_long_names_or_names_that_differ_in_case_only_run_and_open(cli, tmp_path):
    names = ["a", "A", "多" * 90]
    tasks = "[composer.Task(lambda x, k=k: x[:, 0] * 0 + k, [0], [1])]"
    write(tmp_path / "named.py", f"import composer\nnamed = {{n: {tasks} for k, n in enumerate({names})}}")
    job = [*CUSTOM, "suite.tasks=named.py:named", "budget=20", "workers=1", "tracking.enabled=false", "out=job"]
    assert cli(*job, "checkpoint_seconds=0")[::2] == (0, "")
    assert [composer.load_result("job", name).scores["best"].max() for name in names] == [0, 1, 2]
    assert len({path.name.lower() for path in tmp_path.glob("job/problems/*.npz")}) == 3


def test_a_job_finishes_while_excel_holds_its_scores(cli, tmp_path, monkeypatch):
    move = Path.replace

    def refusing(source, target):
        if target.name == "scores.csv":
            raise PermissionError(13, "Access is denied")
        return move(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refusing)
        code, _, err = cli(*ONE, "out=job")
    scores = Folder("job").scores()
    assert code == 0 and "the scores are in scores.new.csv" in err and len(scores) == 2 * 2 * 3
    assert cli(*ONE, "out=job")[::2] == (0, "")
    assert [path.name for path in tmp_path.glob("job/*.csv")] == ["scores.csv"] and Folder("job").scores().equals(
        scores
    )
