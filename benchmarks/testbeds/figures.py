"""What a comparison measured, as Markdown tables and as rows of a CSV file."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, fields
from pathlib import Path

from benchmarks.timing import row, table


@dataclass(frozen=True)
class Figure:
    """One score of one algorithm. `function` is a problem's name, or "all" for a summary over the problems."""

    benchmark: str
    function: str
    dim: int | str
    relation: str
    budget: int
    algorithm: str
    metric: str
    runs: int
    value: float


def show(title: str, figures: Sequence[Figure], formats: Mapping[str, str]) -> None:
    """Print a column for each algorithm and a row for each problem, and then the summaries.

    Args:
        formats: for each metric, the format of its values.
    """
    algorithms = list(dict.fromkeys(figure.algorithm for figure in figures))
    cells: dict[tuple[str, str], dict[str, str]] = {}
    for figure in sorted(figures, key=lambda figure: figure.function == "all"):
        line = cells.setdefault((figure.function, figure.metric), {})
        line[figure.algorithm] = format(figure.value, formats[figure.metric])
    table(title, ["problem", "metric", *algorithms])
    for (function, metric), line in cells.items():
        row([function, metric, *(line.get(algorithm, "") for algorithm in algorithms)])


def write_csv(path: Path, figures: Iterable[Figure]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(field.name for field in fields(Figure))
        writer.writerows(astuple(figure) for figure in figures)
