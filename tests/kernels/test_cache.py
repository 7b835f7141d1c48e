"""A loop is compiled once for an installation, says so, and runs whatever has happened to the stored code."""

import multiprocessing
import runpy
import sys
import tempfile
from pathlib import Path

import pytest

from composer.kernels import notice

SOURCE = """
from composer.kernels.loops import loop

@loop
def scaled(x):
    return helper(x) + OFFSET
"""
HELPER = "from composer.kernels.loops import loop\n\n@loop\ndef helper(x):\n    return {} * x\n"


@pytest.fixture
def fresh_loop(tmp_path, monkeypatch):
    """Makes the loop anew, as a new process does. It calls a loop of another file, and reads a constant."""
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.delenv("COMPOSER_QUIET_COMPILING")
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path / "home")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    for folder in ("installed", "temporary"):
        (tmp_path / folder).mkdir()

    def run(name, source, **names):
        (tmp_path / "installed" / name).write_text(source)
        return runpy.run_path(str(tmp_path / "installed" / name), names, run_name="runpy")

    def make(factor=2, offset=0):
        monkeypatch.setattr(notice, "_is_due", True)
        helper = run("helping.py", HELPER.format(factor))["helper"]
        return run("scaling.py", SOURCE, helper=helper, OFFSET=offset)["scaled"]

    return make


def forbid_writing(monkeypatch, *folders):
    """Permissions do not bind root, so the refusal is a stand-in."""
    usual = tempfile.TemporaryFile

    def refusing(*arguments, dir=None, **keywords):
        if dir and any(Path(dir).is_relative_to(folder) for folder in folders):
            raise PermissionError(13, "Permission denied")
        return usual(*arguments, dir=dir, **keywords)

    monkeypatch.setattr(tempfile, "TemporaryFile", refusing)


def test_compiling_says_so_once_and_loading_says_nothing(fresh_loop, capsys):
    assert fresh_loop()(21) == 42
    said = capsys.readouterr()
    assert said.err.count("is compiling") == 1 and not said.out
    again = fresh_loop()
    assert again(4) == 8 and not again.stats.cache_misses and not capsys.readouterr().err


def test_a_change_in_a_called_loop_or_a_constant_is_compiled_and_replaces_the_old_code(fresh_loop, tmp_path):
    assert [fresh_loop()(10), fresh_loop(factor=3)(10), fresh_loop(factor=3, offset=1)(10)] == [20, 30, 31]
    assert len(list(tmp_path.rglob("*.cached"))) == 2


@pytest.mark.parametrize(("locked", "used"), [(["installed"], "home"), (["installed", "home"], "temporary")])
def test_a_read_only_installation_compiles_once(fresh_loop, tmp_path, monkeypatch, locked, used):
    if used == "temporary" and sys.platform == "win32":
        pytest.skip("Windows has no user ids")
    forbid_writing(monkeypatch, *(tmp_path / name for name in locked))
    fresh_loop()(1)
    assert {path.relative_to(tmp_path).parts[0] for path in tmp_path.rglob("*.cached")} == {used}
    again = fresh_loop()
    assert again(4) == 8 and not again.stats.cache_misses


def test_code_that_was_compiled_before_the_installation_became_read_only_is_used(fresh_loop, tmp_path, monkeypatch):
    fresh_loop()(1)
    forbid_writing(monkeypatch, tmp_path)
    again = fresh_loop()
    assert again(4) == 8 and not again.stats.cache_misses


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no user ids")
def test_a_temporary_folder_that_others_can_write_is_not_used(fresh_loop, tmp_path, monkeypatch, capsys):
    forbid_writing(monkeypatch, tmp_path / "installed", tmp_path / "home")
    fresh_loop()(1)
    (folder,) = (tmp_path / "temporary").iterdir()
    folder.chmod(0o777)
    again = fresh_loop()
    assert again(21) == 42 and again.stats.cache_misses
    assert "set NUMBA_CACHE_DIR" in capsys.readouterr().err


@pytest.mark.parametrize("damage", [lambda _: b"", lambda content: content[:-9] + bytes(9)])
def test_damaged_code_is_passed_over_and_mended(tmp_path, fresh_loop, damage):
    fresh_loop()(1)
    (file,) = tmp_path.rglob("scaling.*.cached")
    file.write_bytes(damage(file.read_bytes()))
    assert fresh_loop()(21) == 42
    mended = fresh_loop()
    assert mended(4) == 8 and mended.stats.cache_hits


def test_code_that_cannot_be_saved_is_done_without(fresh_loop, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert fresh_loop()(21) == 42


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_of_workers_that_need_a_loop_at_once_only_one_compiles_it(fresh_loop):
    context, scaled = multiprocessing.get_context("fork"), fresh_loop()
    start, answers = context.Barrier(3), context.Queue()

    def work():
        start.wait(60)
        answers.put((scaled(21), len(scaled.stats.cache_misses)))

    workers = [context.Process(target=work) for _ in range(3)]
    for worker in workers:
        worker.start()
    assert sorted(answers.get(timeout=60) for _ in workers) == [(42, 0), (42, 0), (42, 1)]
    for worker in workers:
        worker.join()
