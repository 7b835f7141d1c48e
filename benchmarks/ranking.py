"""Print the Friedman ranks of `experiment=ranking`, and which leads are significant.

For example: python -m benchmarks.ranking sweeps/ranking
"""

import argparse
from collections.abc import Sequence
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import stats

from benchmarks.task_scores import protocol, read_jobs, task_scores
from benchmarks.timing import row, table
from composer.report import statistics
from composer.report.entry import Entry
from composer.report.errors import ReportError

LEGEND = """
The leader is bold. Its lead over an algorithm is significant at 5%, with Holm's correction for each suite:
† on these tasks, by a rank-sum test on the runs' mean ranks;
‡ on tasks like these, by the z-test on Friedman ranks."""


class Standing(NamedTuple):
    """For each algorithm its Friedman rank, and whether the leader is significantly ahead of it by either test."""

    ranks: np.ndarray
    p: float
    behind_in_runs: np.ndarray
    behind_in_tasks: np.ndarray


def standing(costs: np.ndarray) -> Standing:
    """Rank `costs[tasks, algorithms, runs]` by the means over runs, as `composer.report` does.

    The test over tasks is that of Demšar (2006) against a control. With few tasks it can find little. The test over
    runs ranks all runs on each task, and takes a run's mean rank as one value, since its tasks are not independent.
    """
    tasks, algorithms, runs = costs.shape
    ranks, p = statistics.friedman(np.apply_along_axis(statistics.mean, 2, costs))
    leader = ranks.argmin()
    others = np.arange(algorithms) != leader
    by_run = stats.rankdata(costs.reshape(tasks, -1), axis=1).mean(0).reshape(algorithms, runs)
    tests = statistics.rank_sum([(by_run[leader], other) for other in by_run[others]], holm=True)
    z = (ranks[others] - ranks[leader]) / np.sqrt(algorithms * (algorithms + 1) / (6 * tasks))
    in_runs, in_tasks = np.zeros((2, algorithms), dtype=bool)
    in_runs[others] = [test.mark == statistics.BETTER for test in tests]
    in_tasks[others] = (statistics.holm_adjusted(2 * stats.norm.sf(z)) < statistics.ALPHA) & (p < statistics.ALPHA)
    return Standing(ranks, p, in_runs, in_tasks)


def show(title: str, suites: dict[str, list[Entry]]) -> None:
    """A column for each suite, and a row for each algorithm in order of its mean rank."""
    cells: dict[str, dict[str, tuple[float, str]]] = {}
    footers = []
    for suite, entries in suites.items():
        if unlike := [entry for entry in entries if protocol(entry) != protocol(entries[0])]:
            raise SystemExit(f"{entries[0].origin} and {unlike[0].origin} differ in problems, runs, budget or members")
        scores = [task_scores(entry) for entry in entries]
        found = standing(np.array([[each[key].costs for each in scores] for key in scores[0]]))
        for entry, rank, *behind in zip(entries, found.ranks, *found[2:], strict=True):
            text = f"**{rank:.1f}**" if rank == found.ranks.min() else f"{rank:.1f} " + "".join(compress("†‡", behind))
            cells.setdefault(entry.label, {})[suite] = rank, text.strip()
        budget = entries[0].manifest.budget if entries[0].manifest else None
        footers.append((len(scores[0]), f"{budget:,}" if budget else "", f"{found.p:.0e}"))
    table(title, ["algorithm", *suites])
    for label in sorted(cells, key=lambda label: np.mean([rank for rank, _ in cells[label].values()])):
        row([f"`{label}`", *(cells[label].get(suite, (0, ""))[1] for suite in suites)])
    for name, *values in zip(("tasks", "evaluations per task", "Friedman's p"), *footers, strict=True):
        row([name, *values])


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.ranking", description=__doc__)
    parser.add_argument("folder", type=Path, help="the experiment's `out`")
    try:
        entries = read_jobs(parser.parse_args(arguments).folder)
    except ReportError as error:
        parser.error(str(error))
    kinds: dict[str, dict[str, list[Entry]]] = {}
    for entry in sorted(entries, key=lambda entry: entry.suite):
        kind = "One objective" if "best" in entry.metrics else "Several objectives"
        kinds.setdefault(kind, {}).setdefault(entry.suite, []).append(entry)
    for kind, suites in sorted(kinds.items()):
        show(kind, suites)
    print(LEGEND)


if __name__ == "__main__":
    main()
