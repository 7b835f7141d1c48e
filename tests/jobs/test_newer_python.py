"""What Python 3.14 changes: stricter argparse, annotations that are read late, and pools that do not fork."""

import argparse
import sys

import pytest

import composer
from tests.jobs.support import TINY

POOL = """
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
import composer

def simulate(x):  # é
    return float((x**2).sum())

pool = ProcessPoolExecutor(1, multiprocessing.get_context("forkserver"))
tasks = [composer.Task(lambda x: list(pool.map(simulate, x)), [-1, -1], [1, 1])]
"""
LATE = """
from dataclasses import dataclass
from typing import TYPE_CHECKING
import composer
if TYPE_CHECKING:
    from torch import Tensor

@dataclass
class Pull(composer.Mutation):
    to: float = 0.5
    weights: Tensor | None = None

    def apply(self, state, brood, x: Tensor, random) -> Tensor:
        return x * 0 + self.to

def tasks() -> list[Tensor]:
    return [composer.Task(lambda x: x.sum(axis=1), [0, 0], [1, 1])]
"""


def test_the_flags_pass_the_check_that_argparse_makes_from_3_14_on(cli, monkeypatch):
    add = argparse.ArgumentParser.add_argument

    def checking(parser, *names, **options):
        assert isinstance(options.get("help", ""), str), "badly formed help string"
        return add(parser, *names, **options)

    monkeypatch.setattr(argparse.ArgumentParser, "add_argument", checking)
    code, out, _ = cli("--hydra-help")
    assert code == 0 and "--multirun,-m" in out


def test_a_task_files_own_pool_finds_its_functions_without_forking(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "pooled.py").write_text(POOL, encoding="utf-8")
    (task,) = composer.load_suite("custom", tasks=str(tmp_path / "pooled.py"))["tasks"].tasks
    (module,) = [each for each in sys.modules.values() if vars(each).get("__file__") == str(tmp_path / "pooled.py")]
    with module.pool:
        assert task.evaluate([[0.5, 1.0]]).item() == 1.25


@pytest.mark.skipif(sys.version_info < (3, 14), reason="earlier releases read annotations at once")
def test_an_annotation_may_name_a_type_that_only_the_type_checker_imports(cli, tmp_path):
    (tmp_path / "late.py").write_text(LATE)
    (tmp_path / "mutation").mkdir()
    (tmp_path / "mutation/late.yaml").write_text('_target_: late.Pull\nto: "0"\n')
    job = [*TINY, "--config-dir", ".", "algo=ga", "mutation=late", "suite=custom", "suite.tasks=late.py", "out=job"]
    assert cli(*job)[::2] == (0, "")
    assert (composer.load_result("job").scores["best"] == 0).all()
