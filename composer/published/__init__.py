"""The papers' own result tables, for the algorithms that we ship, each value with its protocol.

A baseline has other values in each paper that ran it, so values come as columns, one per paper.
"""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from composer.published.papers import DOUBTS, PAPERS, Paper

__all__ = ["Column", "Paper", "Value", "columns", "lookup"]


@dataclass(frozen=True)
class Value:
    """One cell of a paper's table. `doubts` are sentences that say why it may not compare with ours."""

    mean: float
    std: float | None
    table: str
    doubts: tuple[str, ...]


@dataclass(frozen=True)
class Column:
    """What one paper prints for one algorithm, by (problem, task from 1)."""

    paper: Paper
    values: dict[tuple[str, int], Value]


def columns(algorithm: str, suite: str, metric: str, *, budget: int | None, pop_size: int | None) -> list[Column]:
    """Every paper's values under exactly this protocol, the algorithm's own paper first.

    `budget` and `pop_size` are per task. None stands for each problem's own, on a suite where they differ by problem.
    Published hypervolumes are measured from the reference point (1, ..., 1).
    """
    found = []
    for paper in sorted(PAPERS, key=lambda paper: paper.key != algorithm):
        values = {
            (row["problem"], int(row["task"])): _value(row)
            for row in _rows(paper.key).get((algorithm, suite, metric), [])
            if _matches(row, "budget", budget) and _matches(row, "pop_size", pop_size)
        }
        if values:
            found.append(Column(paper, values))
    return found


def lookup(
    algorithm: str, suite: str, metric: str, *, budget: int | None, pop_size: int | None
) -> dict[tuple[str, int], float]:
    """The means of the first of `columns`, or nothing. Use `columns` to name the paper and to show its doubts."""
    found = columns(algorithm, suite, metric, budget=budget, pop_size=pop_size)
    return {key: value.mean for key, value in found[0].values.items()} if found else {}


def _matches(row: dict[str, str], key: str, value: int | None) -> bool:
    return row["suite"] == "mtmaop" if value is None else int(row[key]) == value


def _value(row: dict[str, str]) -> Value:
    std = float(row["std"]) if row["std"] else None
    return Value(float(row["mean"]), std, row["table"], tuple(DOUBTS[word] for word in row["doubt"].split()))


@cache
def _rows(paper: str) -> dict[tuple[str, str, str], list[dict[str, str]]]:
    grouped: dict[tuple[str, str, str], list[dict[str, str]]] = {}
    with Path(__file__).with_name(f"{paper}.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            grouped.setdefault((row["algorithm"], row["suite"], row["metric"]), []).append(row)
    return grouped
