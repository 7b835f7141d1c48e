"""What a new process pays before its first result, beside one that only imports torch."""

import os
import resource
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.timing import ROOT, row, table

PEER = "import torch"
SOLVE = """
import numpy as np
import composer

def spheres(x):
    return np.stack([((x - centre) ** 2).sum(1) for centre in range({objectives})], 1)

tasks = [composer.Task(spheres, [-1] * 3, [side] * 3, {objectives}) for side in (1, 2)]
composer.minimize(tasks, budget=200, runs={workers}, block_size=1, workers={workers})
"""


def process(code: str, folder: Path = ROOT) -> tuple[float, int]:
    """The CPU seconds of a new Python process and its workers up to their exit, and how often they said "compiling"."""
    # An installation has Python's bytecode, and keeps compiled loops beside its source.
    left_out = ("PYTHONDONTWRITEBYTECODE", "NUMBA_CACHE_DIR", "COMPOSER_QUIET_COMPILING")
    environment = {name: value for name, value in os.environ.items() if name not in left_out}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, text=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode:
        raise SystemExit(f"error: a new process failed:\n{done.stderr}")
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, done.stderr.count("is compiling")


def startup(rounds: int) -> None:
    table("A new process", ["objectives", "CPU s", f"`{PEER}`, CPU s", "times as long"])
    for objectives in (1, 2):
        code = SOLVE.format(objectives=objectives, workers=1)
        process(code)
        times = [(process(code)[0], process(PEER)[0]) for _ in range(rounds)]
        ours, peers = zip(*times, strict=True)
        ratio = median(own / other for own, other in times)
        row([objectives, f"{median(ours):.2f}", f"{median(peers):.2f}", f"**{ratio:.2f}**"])


def compiling() -> None:
    """Each case gets a copy of the package that has compiled nothing, as a new installation has not."""
    table(
        "A new installation", ["objectives", "workers", "first call, CPU s", "notices", "second call, CPU s", "notices"]
    )
    for objectives, workers in ((1, 1), (2, 1), (2, 2)):
        with TemporaryDirectory() as folder:
            for name in ("composer", "conf"):
                shutil.copytree(ROOT / name, Path(folder, name), ignore=shutil.ignore_patterns("__pycache__"))
            calls = [process(SOLVE.format(objectives=objectives, workers=workers), Path(folder)) for _ in range(2)]
        row([objectives, workers, *(cell for seconds, notices in calls for cell in (f"{seconds:.1f}", notices))])
