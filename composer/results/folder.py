"""The layout of a result folder."""

import csv
import io
import os
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from composer.results import stops
from composer.results.archive import read_result, write_result
from composer.results.files import atomic
from composer.results.manifest import Manifest
from composer.results.portable import FileInUse, plain_stem, portable_stem
from composer.results.result import Result

if TYPE_CHECKING:
    import pandas as pd

SCORE_COLUMNS = ("suite", "problem", "task", "algorithm", "metric", "run", "value")


class Folder:
    """One job's record: `manifest.json`, `scores.csv`, and `problems/NAME.npz` for each finished problem."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self.manifest_path = self.path / "manifest.json"
        self.scores_path = self.path / "scores.csv"
        self.spare_scores_path = self.path / "scores.new.csv"
        self._problems: list[str] = []

    @property
    def latest_scores_path(self) -> Path:
        """`scores.csv`, or the newer file beside it that was written while a spreadsheet held that one open."""
        return self.spare_scores_path if self.spare_scores_path.exists() else self.scores_path

    def result_path(self, problem: str) -> Path:
        if not self._problems:
            with suppress(ValueError, OSError):
                self._problems = list(self.manifest().problems)
        stem, plain = portable_stem(problem, self._problems), plain_stem(problem)
        # A folder of format 1 keeps its names. Unlike `Path.exists`, this call takes a name that is too long.
        earlier = (f"problems/{plain}.npz", f"unfinished/{plain}.blocks") if stem != plain else ()
        is_earlier = any(os.path.lexists(self.path / name) for name in earlier)
        return self.path / "problems" / f"{plain if is_earlier else stem}.npz"

    def unfinished_path(self, problem: str) -> Path:
        """The folder of a problem's finished blocks and checkpoints, until all its runs have ended."""
        return self.path / "unfinished" / self.result_path(problem).name.replace(".npz", ".blocks")

    def so_far_path(self, problem: str) -> Path:
        """The result of a problem as it stood when its job was interrupted or failed."""
        return self.unfinished_path(problem) / "so_far.npz"

    def manifest(self) -> Manifest:
        if not self.manifest_path.is_file():
            raise ValueError(f"{self.path} is not a result folder: it has no manifest.json")
        return Manifest.read(self.manifest_path)

    def result(self, problem: str, *, genes: bool = True) -> Result:
        """One problem's result, or else its result so far. With `genes=False`, `x` is not read and has no columns."""
        path = next(filter(Path.is_file, (self.result_path(problem), self.so_far_path(problem))), None)
        if path is None:
            raise ValueError(
                f"{self.path} holds no result for {problem}; run its job again to finish it, "
                "or with max_seconds=0 to get the result so far"
            )
        result = read_result(path, genes=genes)
        if result.problem != problem:  # in format 1, a and A shared a file where letter case does not count
            raise ValueError(f"{path} holds the result for {result.problem}, not for {problem}")
        return result

    def scores(self) -> "pd.DataFrame":
        """`scores.csv` as a table. Tasks and runs count from 1."""
        import pandas as pd

        table = pd.read_csv(self.latest_scores_path, dtype=str, keep_default_na=False)
        # Python's own parser gives back every digit, which pandas' does only in some releases.
        return table.astype({"task": "int64", "run": "int64"}).assign(value=[float(text) for text in table["value"]])

    def write_manifest(self, manifest: Manifest) -> None:
        manifest.write(self.manifest_path)

    def write_result(self, result: Result, beside: Mapping[str, np.ndarray] | None = None) -> None:
        write_result(self.result_path(result.problem), result, beside)

    def write_scores(self, suite_label: str, results: Iterable[Result]) -> None:
        """Write a row per problem, task, metric and run; none where a metric does not apply to a task."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(SCORE_COLUMNS)
        for result in results:
            for task in range(len(result.tasks)):
                for metric, values in result.scores.items():
                    writer.writerows(
                        (suite_label, result.problem, task + 1, result.algorithm, metric, run, value)
                        for run, value in enumerate(values[:, task].tolist(), 1)
                        if not np.isnan(value)
                    )
        try:
            with atomic(self.scores_path) as file:
                file.write(text.getvalue().encode())
        except FileInUse:
            with atomic(self.spare_scores_path) as file:
                file.write(text.getvalue().encode())
        else:
            self.spare_scores_path.unlink(missing_ok=True)


def find_folders(root: str | os.PathLike[str]) -> list[Folder]:
    """The result folders at or below `root`, such as a sweep's, by path."""
    return [Folder(path.parent) for path in sorted(Path(root).rglob("manifest.json"))]


def load_result(folder: str | os.PathLike[str], problem: str | None = None) -> Result:
    """Read one problem's result from a result folder, without running any code from it.

    Args:
        folder: The job's `out`.
        problem: The problem's name. You may leave it out if the job had only one.

    Returns:
        The result as `minimize` returns it. For an unfinished job it is the result so far, with a warning.
    """
    record = Folder(folder)
    names = list(record.manifest().problems)
    if problem is None and len(names) == 1:
        problem = names[0]
    if problem is None or problem not in names:
        asked = "several problems" if problem is None else f"no problem {problem!r}"
        raise ValueError(f"{folder} holds {asked}: pass problem= one of {', '.join(names)}")
    result = record.result(problem)
    if not record.result_path(problem).is_file():
        words = stops.in_words(result.stop_reasons)
        warnings.warn(f"the job in {folder} is unfinished ({words}), and this is its result so far", stacklevel=2)
    return result
