"""Other tools' scores: CSV files with the columns of `scores.csv`."""

import csv
import io
import re
import unicodedata
from collections import defaultdict
from functools import cache
from pathlib import Path

import numpy as np

from composer.report.entry import SPENT, Entry, Key
from composer.report.errors import ReportError
from composer.report.spreadsheet import parse_numbers, read_rows
from composer.report.table import count
from composer.results import SCORE_COLUMNS
from composer.results.text import guard, unguard

_NUMBERED = re.compile(r"(?:t|task|run)?[ _]?\+?(\d{1,9})(?:[.,]0*)?", re.IGNORECASE)


class Spellings(dict[tuple[str, str], str]):
    """The first spelling of each name, which later ones in another letter case take on."""

    def keep(self, column: str, name: str) -> None:
        """Keep a folder's name as it is, even beside one that differs in letter case only."""
        self.of(column, name)
        self[f"exact {column}", name] = name

    def of(self, column: str, name: str) -> str:
        return self.get((f"exact {column}", name)) or self.setdefault(
            (column, unicodedata.normalize("NFKC", name).casefold().rstrip(".")), name
        )


def metric_name(text: str) -> str:
    """Our spelling of a metric: IGD+ is igd_plus."""
    name = re.sub(
        r"(?<=\w)[ -](?=\w)", "_", re.sub(r"(?<=\w) ?\+$", "_plus", unicodedata.normalize("NFKC", text).lower())
    )
    return "hv" if name == "hypervolume" else name


def read_scores(
    path: Path, spellings: Spellings, notes: list[str], *, encoding: str | None = None, decimal: str | None = None
) -> list[Entry]:
    """An entry for each suite and algorithm in the file."""
    rows, separator = read_rows(path, SCORE_COLUMNS, encoding)
    gaps = [(line, cells) for line, cells in rows if "" in cells]
    dropped: set[int] = set()
    for cause, unwanted in (("with no value", lambda cells: not cells[-1]), ("of totals", _is_total)):
        if lines := [line for line, cells in gaps if line not in dropped and unwanted(cells)]:
            notes.append(f"{path}: left out {count(len(lines), 'row')} {cause}, the first on line {lines[0]}.")
            dropped.update(lines)
    rows = [row for row in rows if row[0] not in dropped]
    if not rows:
        raise ReportError(f"{path}: there are no scores below the header")
    values = parse_numbers(path, [(line, cells[-1]) for line, cells in rows], separator, decimal)

    runs: dict[tuple[str, str], dict[tuple[str, Key], dict[str, tuple[int, float]]]] = defaultdict(dict)
    by_cells: dict[tuple[str, ...], dict[str, tuple[int, float]]] = {}
    run_name = cache(_run_name)
    for (line, cells), value in zip(rows, values, strict=True):
        if "" in cells:
            raise ReportError(f"{path}, line {line}: the {SCORE_COLUMNS[cells.index('')]} is empty")
        # A sample's names are read once, at its first run.
        if (seen := by_cells.get(cells[:5])) is None:
            suite, problem, task, algorithm, metric = map(unguard, cells[:5])
            number = _NUMBERED.fullmatch(task)
            if not number or int(number[1]) < 1:
                raise ReportError(f"{path}, line {line}: the task is {task!r}, but tasks are whole numbers from 1")
            owner = (spellings.of("suite", suite), spellings.of("algorithm", algorithm))
            key = (spellings.of("problem", problem), int(number[1]))
            seen = by_cells[cells[:5]] = runs[owner].setdefault((metric_name(metric), key), {})
        run = run_name(cells[5])
        if run in seen:
            _, problem, task, algorithm, metric = map(unguard, cells[:5])
            raise ReportError(
                f"{path}, line {line}: run {run} of {algorithm} on {problem} task {task} has its {metric} on line "
                f"{seen[run][0]} already; give each run its own number"
            )
        seen[run] = (line, value)

    entries = []
    for (suite, algorithm), samples in runs.items():
        entry = Entry(label=algorithm, suite=suite, origin=path, scores={})
        for (metric, key), seen in samples.items():
            entry.scores.setdefault(metric, {})[key] = np.array([value for _, value in seen.values()])
        entries.append(entry)
        # A mistyped name or a cut-off file shows as a task that is short of runs.
        sizes = {(metric, key): len(seen) for (metric, key), seen in samples.items() if metric != SPENT}
        if len(set(sizes.values())) > 1:
            metric, key = min(sizes, key=sizes.__getitem__)
            notes.append(
                f"{path}: {algorithm} has {count(sizes[metric, key], 'run')} of {metric} on {key[0]} task {key[1]}, "
                f"and up to {max(sizes.values())} elsewhere."
            )
    return entries


def _run_name(cell: str) -> str:
    match = _NUMBERED.fullmatch(unguard(cell))
    return str(int(match[1])) if match else unguard(cell)


def _is_total(cells: tuple[str, ...]) -> bool:
    return cells[0].lower().rstrip(":") in ("total", "sum", "mean", "average") and "" in cells


def scores_text(entries: list[Entry]) -> str:
    """Return the content of a file that `read_scores` reads back."""
    lines = [",".join(SCORE_COLUMNS)]
    for entry in entries:
        for metric, tasks in entry.scores.items():
            for (problem, task), sample in tasks.items():
                names = io.StringIO()
                csv.writer(names).writerow(map(guard, (entry.suite, problem, str(task), entry.label, metric)))
                start = names.getvalue().removesuffix("\r\n")
                lines += [f"{start},{run},{value}" for run, value in enumerate(sample.tolist(), 1)]
    return "\n".join(lines) + "\n"
