"""Does transfer ever do harm? Run a preset with and without it on the applications, `cmt` and unrelated tasks.

For example: python -m benchmarks.safety medley2 sweeps/ranking sweeps/safety tracking.enabled=false

The exit code is 1 if a task is harmed.
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.task_scores import ERRORS, Score, protocol, read_jobs, task_scores
from benchmarks.timing import ROOT, row, table
from composer.cli.main import main as composer_main
from composer.report import statistics
from composer.report.entry import Entry

APPLICATIONS = ("pv", "vessel", "arm", "scp", "moscp", "sopm")
# The ranking lacks these two suites. They get the sizes that it gives the other synthetic ones.
FURTHER = {
    "cmt": ["suite=cmt"],
    "unrelated": ["suite=custom", f"suite.tasks={ROOT / 'benchmarks/unrelated.py'}:problems"],
}
SIZES = ("runs=10", "block_size=10", "budget=5000")
CONTROL = "transfer_enabled=false"
# How much worse a median may be: an error, and a score whose best value is unknown.
ERROR_LIMIT, SCORE_LIMIT = 1.3, 1.02


class Verdict(NamedTuple):
    task: str
    mark: str
    """Whether transfer is significantly better, the same or worse."""
    ratio: float
    """How many times worse the median is with transfer."""
    harmed: bool


def judge(pairs: dict[str, tuple[Score, Score]], *, best_is_error: bool = False) -> list[Verdict]:
    """Test the tasks of one problem, each with and without transfer, as one family for Holm's correction."""
    tests = statistics.rank_sum([(first.costs, second.costs) for first, second in pairs.values()], holm=True)
    verdicts = []
    for (task, (first, second)), test in zip(pairs.items(), tests, strict=True):
        ours, control = np.median(first.costs), np.median(second.costs)
        if ours == control:
            ratio = 1.0
        elif np.isinf(control) or control == 0:
            ratio = np.inf if ours > control else 0.0
        else:  # A hypervolume's cost is negative.
            ratio = 1 + (ours - control) / abs(control)
        limit = ERROR_LIMIT if second.metric in ERRORS or best_is_error else SCORE_LIMIT
        verdicts.append(Verdict(task, test.mark, ratio, test.mark == statistics.WORSE and ratio > limit))
    return verdicts


def judge_suite(entry: Entry, control: Entry) -> Iterator[Verdict]:
    if protocol(entry) != protocol(control):
        raise SystemExit(f"{entry.origin} and {control.origin} differ in problems, runs, budget or members")
    sides = task_scores(entry), task_scores(control)
    for problem in entry.problems:
        pairs = {f"{problem} {key[1]}": (sides[0][key], sides[1][key]) for key in sides[0] if key[0] == problem}
        if entry.suite == "arm":
            means = [Score("gap", np.mean([pair[side].costs for pair in pairs.values()], axis=0)) for side in (0, 1)]
            pairs = {f"{problem}, mean": (means[0], means[1])}
        # The unrelated tasks with one objective have their least value at 0, or within 1e-3 of it.
        yield from judge(pairs, best_is_error=entry.suite == "custom")


def run(options: argparse.Namespace) -> None:
    """Do the jobs that are missing. Their tables go to the error stream."""
    jobs = []
    for suite in options.suites:
        if suite in FURTHER:
            jobs.append(["-m", *FURTHER[suite], *SIZES, "transfer_enabled=true,false", f"out={options.out}"])
        else:
            jobs.append([f"experiment=ranking/{suite}", f"out={options.ranking}"])
            jobs.append([f"experiment=ranking/{suite}", CONTROL, f"out={options.out}"])
    for job in jobs:
        with redirect_stdout(sys.stderr):
            if code := composer_main([*job, f"algo={options.algo}", *options.overrides]):
                raise SystemExit(code)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.safety", description=__doc__)
    parser.add_argument("algo", help="a preset")
    parser.add_argument("ranking", type=Path, help="the folder of experiment=ranking, whose jobs are used or added")
    parser.add_argument("out", type=Path, help="a folder for the other jobs")
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="those that the ranking was given")
    parser.add_argument("--suites", nargs="+", choices=[*APPLICATIONS, *FURTHER], default=[*APPLICATIONS, *FURTHER])
    options = parser.parse_args(arguments)
    run(options)

    folders = [options.out, *([options.ranking] if set(options.suites) & set(APPLICATIONS) else [])]
    jobs = {(entry.suite, entry.label): entry for folder in folders for entry in read_jobs(folder)}
    header = ["suite", "better / same / worse", "median ratio", "largest ratio", "harmed"]
    table(f"{options.algo} against itself without transfer", header)
    any_harmed = False
    for suite in options.suites:
        name = "custom" if suite == "unrelated" else suite
        if not {(name, options.algo), (name, f"{options.algo} {CONTROL}")} <= jobs.keys():
            parser.error(f"{options.algo} must be a preset with transfer, and the overrides must leave it as it is")
        verdicts = list(judge_suite(jobs[name, options.algo], jobs[name, f"{options.algo} {CONTROL}"]))
        marks = [verdict.mark for verdict in verdicts]
        counts = " / ".join(str(marks.count(mark)) for mark in (statistics.BETTER, statistics.SAME, statistics.WORSE))
        worst = max(verdicts, key=lambda verdict: verdict.ratio)
        harmed = ", ".join(f"{verdict.task} ({verdict.ratio:.3g})" for verdict in verdicts if verdict.harmed)
        typical = np.median([verdict.ratio for verdict in verdicts])
        row([suite, counts, f"{typical:.3g}", f"{worst.ratio:.3g} ({worst.task})", harmed or "none"])
        any_harmed |= bool(harmed)
    return int(any_harmed)


if __name__ == "__main__":
    raise SystemExit(main())
