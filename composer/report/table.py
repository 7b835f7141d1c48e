"""A table before it has a format, and how its numbers are spelled."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from composer.report.statistics import BETTER, SAME, WORSE

MISSING = "n/a"
# Of a problem with more rows than the first number, a table shows as many as the second.
MOST_ROWS, FIRST_ROWS = 500, 20
# A spreadsheet would take the marks themselves for formulas.
MARK_WORDS = {BETTER: "better", SAME: "same", WORSE: "worse", "": ""}


@dataclass(frozen=True)
class Cell:
    """Plain text, which each format escapes, and the mark of a test."""

    text: str
    bold: bool = False
    mark: str = ""

    def __str__(self) -> str:
        return f"{self.text} {self.mark}".strip()


@dataclass
class Table:
    """The first `stub` columns name a row, and the rest belong together in groups of `span`.

    `records` hold the same facts at full precision, for CSV.
    """

    name: str
    title: str
    header: list[str]
    stub: int = 1
    span: int = 1
    rows: list[list[Cell]] = field(default_factory=list)
    footer: list[list[Cell]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    records: list[dict[str, object]] = field(default_factory=list)

    def add_footer(self, name: str, cells: Iterable[Cell]) -> None:
        self.footer.append([Cell(name), *[Cell("")] * (self.stub - 1), *cells])

    def shorten(self) -> None:
        """Show only the first rows of a problem that has hundreds of tasks. The records and the footer cover all."""
        rows = Counter(row[0].text for row in self.rows)
        long = [name for name, number in rows.items() if number > MOST_ROWS] if self.header[1:2] == ["task"] else []
        for name in long:
            left_out = set([place for place, row in enumerate(self.rows) if row[0].text == name][FIRST_ROWS:])
            self.rows = [row for place, row in enumerate(self.rows) if place not in left_out]
            self.notes.append(
                f"The first {FIRST_ROWS} of {rows[name]:,} rows of {name} are shown; the CSV file has all."
            )


def scientific(value: float, digits: int = 2) -> str:
    return f"{value:.{digits}e}"


def telling_digits(means: Iterable[float]) -> int:
    """Two decimals, or up to six where fewer would hide why the lowest mean is the bold one."""
    lowest = sorted(set(means))[:2]
    telling = (digits for digits in range(2, 7) if len({scientific(mean, digits) for mean in lowest}) == len(lowest))
    return next(telling, 2)


def short(value: float) -> str:
    """Three significant digits, for ratios and p-values."""
    if math.isnan(value):
        return MISSING
    return f"{value:#.3g}".rstrip(".")


def totals(marks: Iterable[str]) -> str:
    listed = list(marks)
    return "/".join(str(listed.count(mark)) for mark in (BETTER, SAME, WORSE))


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
