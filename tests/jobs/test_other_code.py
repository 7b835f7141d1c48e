"""Ordinary changes to composer leave a folder the same job, and the folder says that other code made it."""

import json
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest

import composer
from composer import upgrade
from composer.components.source.rmp import RandomMating
from composer.jobs import code
from composer.jobs.block import Block
from composer.results import Folder, find_folders
from tests.fixtures.write import JOB, small_tasks, take_step
from tests.jobs.support import ONE
from tests.stand_in_card import stand_in_card

FORMAT_1 = Path(__file__).parents[1] / "fixtures/format1"
MFEA = [*ONE, "algo=mo_mfea", "out=job"]


def edit_manifest(folder, edit):
    path = Folder(folder).manifest_path
    manifest = json.loads(path.read_text())
    edit(manifest)
    path.write_text(json.dumps(manifest))


@pytest.fixture
def edit_source(monkeypatch):
    """Make a shipped file read as if a line had been added to it."""

    def edit(name):
        read = code._read
        monkeypatch.setattr(code, "_read", lambda path: read(path) + b"\nedited" * path.as_posix().endswith(name))
        code._shipped_hash.cache_clear()

    yield edit
    code._shipped_hash.cache_clear()


def interrupted_after(evaluations):
    tell = Block.tell

    def interrupting(block, *values):
        if block.spent >= evaluations:
            raise KeyboardInterrupt
        tell(block, *values)

    return patch.object(Block, "tell", interrupting)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("source/rmp.py", "composer/components/source/rmp.py differs"),
        ("selection/ranking.py", "composer/components/selection/ranking.py differs"),
        ("kernels/crossover.py", "composer/kernels differs"),
        ("source/kl_das.py", ""),
    ],
)
def test_a_finished_folder_names_the_edited_file_if_it_used_it(cli, edit_source, name, words):
    table = cli(*MFEA)[1]
    edit_source(name)
    status, again, err = cli(*MFEA)
    assert (status, again) == (0, table) and bool(err) == bool(words)
    assert not words or f"job was made by other code ({words}" in err


def test_a_finished_folder_names_another_library_version(cli):
    cli(*MFEA)
    edit_manifest("job", lambda manifest: manifest["versions"].update(numpy="1.0"))
    assert f"made by other code (numpy 1.0 against {np.__version__})" in cli(*MFEA)[2]


def test_a_job_that_goes_on_under_other_code_keeps_a_note_of_it(cli, edit_source):
    with interrupted_after(40):
        cli(*MFEA, "checkpoint_seconds=0")
    edit_source("source/rmp.py")
    assert "may not equal an unbroken one" in cli(*MFEA)[2]
    assert Folder("job").manifest().notes == ["was begun by other code (composer/components/source/rmp.py differs)"]


def test_a_widened_sweep_says_that_it_mixes_code(cli, edit_source):
    assert "other code" not in cli("-m", *ONE, "algo=mo_mfea,nsga2", "out=sweep")[2]
    edit_source("mutation/polynomial.py")
    status, _, err = cli("-m", *ONE, "algo=moead", "out=sweep")
    assert status == 0 and "mixes jobs that were made by different code" in err and "mutation/polynomial.py" in err


def test_a_new_parameter_at_its_default_and_a_moved_class_leave_it_the_same_job(cli, monkeypatch):
    def as_before(manifest):
        del manifest["config"]["mutation"]["own_dimension"], manifest["config"]["checkpoint_seconds"]
        manifest["config"]["source"]["_target_"] = "composer.components.former.Rmp"

    monkeypatch.setitem(upgrade.MOVED, "composer.components.former.Rmp", f"{RandomMating.__module__}.RandomMating")
    cli(*MFEA)
    edit_manifest("job", as_before)
    assert cli(*MFEA)[::2] == (0, "")
    edit_manifest("job", lambda manifest: manifest["config"]["mutation"].update(own_dimension=True))
    assert "different job (other mutation)" in cli(*MFEA)[2]


def test_a_sweep_finds_its_folder_of_the_first_format(cli, tmp_path):
    shutil.copytree(FORMAT_1 / "finished", tmp_path / "sweep/cplx_mmtea_dts_0123abcd")
    with interrupted_after(0):
        status, _, err = cli("-m", *JOB, "problems=[CPLX1]", "out=sweep")
    assert status == 0 and "made by other code (an earlier release" in err and len(find_folders("sweep")) == 1
    assert cli("-m", *JOB, "problems=[CPLX1]", "budget=41", "out=sweep")[0] == 0 and len(find_folders("sweep")) == 2


def test_a_folder_stays_the_same_job_when_the_name_of_its_own_option_is_shipped_later(cli, tmp_path):
    (tmp_path / "conf/source").mkdir(parents=True)
    (tmp_path / "conf/source/smp.yaml").write_text("_target_: composer.components.source.everyone.Everyone\n")
    job = [*MFEA, "--config-dir", "conf", "source=smp"]
    assert cli(*job)[1].startswith("mo_mfea source=smp[own] on")
    edit_manifest("job", lambda manifest: manifest.update(label="mo_mfea source=smp"))
    assert cli(*job)[::2] == (0, "")


def test_a_ready_component_is_known_again_after_its_class_has_gained_a_parameter(tmp_path):
    tasks = small_tasks(1)
    optimizer = composer.Optimizer(tasks, algo="mfea", source=RandomMating(rate=0.5), budget=20, pop_size=10)
    optimizer.save(tmp_path / "saved")
    later = dataclass(kw_only=True)(type("RandomMating", (RandomMating,), {"__annotations__": {"new": int}, "new": 0}))
    assert not composer.Optimizer.load(tmp_path / "saved", source=later(rate=0.5)).done
    for other in (later(rate=0.5, new=1), later(rate=0.3)):
        with pytest.raises(ValueError, match="pass load the same component"):
            composer.Optimizer.load(tmp_path / "saved", source=other)


@pytest.mark.parametrize("device", ["cpu", "auto"])
@pytest.mark.parametrize("stop", [120, np.inf], ids=["unfinished", "finished"])
def test_a_folder_that_was_made_on_a_card_goes_on_without_one(tmp_path, capfd, device, stop):
    tasks, keys = small_tasks(2), {"algo": "mmtea_dts", "runs": 3, "budget": 40, "pop_size": 6, "out": tmp_path}
    with stand_in_card(), interrupted_after(stop), suppress(KeyboardInterrupt):
        composer.minimize(tasks, device="cuda", checkpoint_seconds=0, **keys)
    result = composer.minimize(tasks, device=device, **keys)
    err = capfd.readouterr().err
    assert ("began on cuda and went on on cpu" in err) == (stop == 120) and "starts again" not in err
    assert (result.scores["evaluations"].sum(axis=1) == 120).all()
    np.testing.assert_allclose(result.front(2, 2).f, tasks[2].evaluate(result.front(2, 2).x))


def test_a_folder_that_was_made_on_a_card_is_tracked_without_one(cli, client):
    with stand_in_card():
        assert cli(*MFEA, "device=cuda")[0] == 0
    assert cli(*MFEA, "tracking.enabled=true")[0] == 0
    (run,) = client.search_runs([client.get_experiment_by_name("cplx").experiment_id])
    assert run.info.status == "FINISHED" and Folder("job").manifest().config["device"] == "cuda"


def test_an_optimizer_that_was_saved_on_a_card_goes_on_without_one(tmp_path, capfd):
    tasks = small_tasks(2)
    with stand_in_card():
        optimizer = composer.Optimizer(tasks, algo="medley", budget=40, pop_size=6, device="cuda")
        take_step(optimizer, tasks)
        asked, f = optimizer.ask(), optimizer.result().f
        optimizer.save(tmp_path / "saved")
    loaded = composer.Optimizer.load(tmp_path / "saved")
    assert "saved on cuda" in capfd.readouterr().err
    np.testing.assert_equal((loaded.ask(), loaded.result().f), (asked, f))
    while not loaded.done:
        take_step(loaded, tasks)
    assert loaded.result().scores["evaluations"].sum() == 120
