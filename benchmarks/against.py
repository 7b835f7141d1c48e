"""Compare the CPU time of whole jobs with that of another checkout, in alternating rounds. Use a quiet machine."""

import argparse
import csv
import os
import resource
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.timing import row, table

MAIN_JOB = "algo=mmtea_dts suite=cplx"
PAPERS_JOBS = [
    "algo=ct_emt_moes suite=cec17 problems=[CIHS,PILS]",
    "algo=emt_pd suite=cec17 problems=[CIHS,PILS]",
    "algo=momfia suite=cec17 problems=[CIHS,PILS]",
    "algo=sm_mfea_das suite=cec17_10task runs=8",
    "algo=medley suite=cplx problems=[CPLX3,CPLX6]",
]
SLOWEST_ALLOWED = 1.1


class Timed(NamedTuple):
    seconds: float
    """The CPU time of the command and of all processes that it waited for."""
    scores: list[list[str]]


def timed(python: str, arguments: Sequence[str]) -> Timed:
    """Run one job in an empty folder, where each interpreter finds its own installed composer."""
    environment = {key: value for key, value in os.environ.items() if key not in ("PYTHONPATH", "MLFLOW_TRACKING_URI")}
    with TemporaryDirectory() as folder:
        command = [python, "-m", "composer", *arguments, "workers=1", "device=cpu", "out=result"]
        before = _childrens_seconds()
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)
        seconds = _childrens_seconds() - before
        if done.returncode:
            raise SystemExit(f"error: `{' '.join(command)}` failed:\n{done.stderr}")
        with Path(folder, "result", "scores.csv").open(encoding="utf-8") as file:
            return Timed(seconds, sorted(csv.reader(file)))


def _childrens_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def compare(other: str, job: str, rounds: int) -> float:
    """Print one row, and return the median over rounds of our time divided by theirs."""
    pythons, arguments = (sys.executable, other), job.split()
    for python in pythons:  # compiling the kernels and fetching the data are not timed
        timed(python, [*arguments, "runs=2", "budget=1500"])
    ours: list[Timed] = []
    theirs: list[Timed] = []
    for number in range(rounds):
        sides = list(zip(pythons, (ours, theirs), strict=True))
        for python, times in reversed(sides) if number % 2 else sides:
            times.append(timed(python, arguments))
    ratios = [one.seconds / two.seconds for one, two in zip(ours, theirs, strict=True)]
    seconds = [f"{median(each.seconds for each in side):.1f}" for side in (ours, theirs)]
    same = "yes" if ours[0].scores == theirs[0].scores else "no"
    row([f"`{job}`", *seconds, f"**{median(ratios):.3f}**", f"{min(ratios):.3f} to {max(ratios):.3f}", same])
    return median(ratios)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.against", description=__doc__)
    parser.add_argument("python", type=Path, help="the other checkout's interpreter, such as ../old/.venv/bin/python")
    parser.add_argument("--papers", action="store_true", help="also time the other papers' configs and medley")
    parser.add_argument("--job", action="append", metavar="OVERRIDES", help="time this in place of the main job")
    parser.add_argument("--rounds", type=int, default=5, help="how often each side runs each job (5)")
    arguments = parser.parse_args()
    if not arguments.python.is_file():
        parser.error(f"{arguments.python} is not a file")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    table("CPU time against another checkout", ["job", "ours, s", "theirs, s", "ratio", "by round", "same scores"])
    jobs = [*(arguments.job or [MAIN_JOB]), *PAPERS_JOBS * arguments.papers]
    # The path is not resolved, since a virtual environment's interpreter is a link that leads out of it.
    ratios = [compare(str(arguments.python.absolute()), job, arguments.rounds) for job in jobs]
    if max(ratios) > SLOWEST_ALLOWED:
        raise SystemExit(f"a job takes more than {SLOWEST_ALLOWED} times the other checkout's CPU time")


if __name__ == "__main__":
    main()
