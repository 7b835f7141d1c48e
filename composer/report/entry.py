"""One algorithm's scores on one suite: a column of the tables."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from composer.metrics import LARGER_IS_BETTER
from composer.report.statistics import Sample
from composer.results import Manifest, Result

Key = tuple[str, int]  # a problem, and a task from 1
SPENT = "evaluations"


@dataclass(kw_only=True, eq=False)
class Entry:
    """A CSV file gives only scores; a result folder also gives its manifest and its results by problem."""

    label: str
    suite: str
    """With its variant, as in the column `suite`."""
    origin: Path
    scores: dict[str, dict[Key, Sample]]
    manifest: Manifest | None = None
    results: dict[str, Result] = field(default_factory=dict)
    given_name: str = ""

    @property
    def name(self) -> str:
        """What tables and figures call it. CSV files and the names of files keep the label."""
        return self.given_name or self.label

    @property
    def metrics(self) -> list[str]:
        """The headline comes first."""
        listed = self.manifest.metrics if self.manifest else []
        return [name for name in dict.fromkeys([*listed, *self.scores]) if name in self.scores and name != SPENT]

    @property
    def problems(self) -> list[str]:
        return list(dict.fromkeys(problem for tasks in self.scores.values() for problem, _ in tasks))


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How the user asked for scores to be compared."""

    against: str | None = None
    metrics: tuple[str, ...] = ()
    holm: bool = False
    unlike: str | None = None
    maximised: frozenset[str] = frozenset()
    names: tuple[str, ...] = ()
    """The values of `--name`."""

    def larger_is_better(self, metric: str) -> bool:
        return metric in LARGER_IS_BETTER or metric in self.maximised


def natural(text: str) -> list[int | str]:
    """A sort key that puts CPLX2 before CPLX10."""
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"(\d+)", text))]


def tasks_of(entries: list[Entry], metric: str) -> list[Key]:
    """Every task that any entry scored. Problems keep the order in which they first appear."""
    keys = dict.fromkeys(key for entry in entries for key in entry.scores.get(metric, {}))
    order = {problem: place for place, problem in enumerate(dict.fromkeys(problem for problem, _ in keys))}
    return sorted(keys, key=lambda key: (order[key[0]], key[1]))
