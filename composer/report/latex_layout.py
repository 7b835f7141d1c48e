"""How a table is broken into lines, columns and floats, so that it fits a page of IEEEtran at 8 points.

All lengths are in TeX's points. Text is measured in Times, which that class uses.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from pathlib import Path

import matplotlib as mpl

from composer.report.latex_text import latex_text
from composer.report.table import Cell, Table
from composer.results.wrapping import wrap

COLUMN, PAGE = 252, 516
SIZE = 8
GAP = 5  # the least between two columns
MARK = 8.3  # a space and a sign
LINE = 9.5
TALLEST = 640  # of a float, with its caption and notes; the page has 696

# The widest that a cell may be, and the room for the table, in the order in which they are tried. In the last, a
# deviation goes below its mean.
_ATTEMPTS = ((170, COLUMN), (110, COLUMN), (400, PAGE), (110, PAGE), (52, PAGE))
_HEADER_LINES = 3
# All digits are equally wide, so that the cells of a long table have only a few shapes.
_ZEROS = str.maketrans("123456789", "0" * 9)

Lines = list[str]


@dataclass(frozen=True)
class Block:
    """The part of a table that goes into one float. Each cell comes with its text's lines."""

    wide: bool
    """Whether it spans both columns of the page."""
    gap: float
    header: list[Lines]
    rows: list[list[tuple[Cell, Lines]]]
    footer: list[list[tuple[Cell, Lines]]]


@cache
def _widths(bold: bool) -> dict[str, float]:
    """The width of each ASCII character, from the metrics of the standard PDF fonts that matplotlib ships."""
    path = Path(mpl.get_data_path(), "fonts", "pdfcorefonts", "Times-Bold.afm" if bold else "Times-Roman.afm")
    records = (line.split() for line in path.read_text(encoding="latin-1").splitlines() if line.startswith("C "))
    widths = {chr(int(words[1])): int(words[4]) * SIZE / 1000 for words in records if 32 <= int(words[1]) < 127}
    return widths | {'"': 0.6 * SIZE}


def width(text: str, bold: bool = False) -> float:
    """The printed width of a line. Beyond ASCII a character counts as an em, or as five for a code point."""
    return _width(text.translate(_ZEROS), bold)


@lru_cache(maxsize=4096)
def _width(text: str, bold: bool) -> float:
    known = _widths(bold)
    return sum(known.get(character) or SIZE * (5 if "U+" in latex_text(character) else 1) for character in text)


def blocks(table: Table) -> list[Block]:
    """Return one block if the table fits a column or the page, and otherwise several that repeat the rows' names."""
    everything = list(range(len(table.header)))
    shapes = [_shapes(table, column) for column in everything]
    for limit, room in _ATTEMPTS:
        sizes = _column_widths(table, shapes, limit)
        if _total(sizes, everything) <= room:
            return list(_down_the_page(table, everything, sizes, limit, room))

    limit, spans = 110, (len(everything) - table.stub) // table.span
    sizes = _column_widths(table, shapes, limit)
    for across in range(min(spans, 24), 0, -1):
        # As few floats as will do, with about as many columns in each.
        step = -(-spans // -(-spans // across)) * table.span
        starts = range(table.stub, len(everything), step)
        groups = [everything[: table.stub] + everything[start : start + step] for start in starts]
        if all(_total(sizes, group) <= PAGE for group in groups):
            break
    return [block for group in groups for block in _down_the_page(table, group, sizes, limit, PAGE)]


def _lines(cell: Cell, limit: float) -> Lines:
    return wrap(cell.text, limit - MARK * bool(cell.mark), partial(width, bold=cell.bold))


def _cell_width(cell: Cell, limit: float) -> float:
    widths = [width(line, cell.bold) for line in _lines(cell, limit)]
    return max([*widths, widths[-1] + MARK * bool(cell.mark)])


def _shapes(table: Table, column: int) -> list[Cell]:
    """One cell of each shape in a column. A footer's name is not among them."""
    cells = (row[column] for row in (table.rows if column < table.stub else table.rows + table.footer))
    return list({(cell.text.translate(_ZEROS), cell.bold, cell.mark): cell for cell in cells}.values())


def _column_widths(table: Table, shapes: list[list[Cell]], limit: float) -> list[float]:
    """A column is as wide as its cells, or as its heading needs to be for a few lines of whole words."""
    sizes = []
    for heading, cells in zip(table.header, shapes, strict=True):
        size = max((_cell_width(cell, limit) for cell in cells), default=0)
        size = max([size, *(min(width(word), limit) for word in heading.split())])
        while len(wrap(heading, size, width)) > _HEADER_LINES and size < limit:
            size += 4
        sizes.append(size)
    # A footer's name runs across the columns that name a row.
    longest = max((_cell_width(row[0], max(limit, 110)) for row in table.footer), default=0)
    sizes[0] += max(0, longest - _total(sizes, range(table.stub)))
    return sizes


def _total(sizes: list[float], columns: Sequence[int]) -> float:
    return sum(sizes[column] for column in columns) + GAP * (len(columns) - 1)


def _down_the_page(table: Table, columns: list[int], sizes: list[float], limit: float, room: int) -> Iterator[Block]:
    header = [wrap(table.header[column], sizes[column], width) for column in columns]
    rows = [[(row[column], _lines(row[column], limit)) for column in columns] for row in table.rows]
    footer = [[(row[c], _lines(row[c], limit if c else max(limit, 110))) for c in columns] for row in table.footer]
    gap = min(12, GAP + 0.9 * (room - _total(sizes, columns)) / max(1, len(columns) - 1))

    def depth(row: list[tuple[Cell, Lines]]) -> int:
        return max(len(lines) for _, lines in row)

    prose = sum(len(wrap(text, 0.95 * room, width)) for text in (table.title, " ".join(table.notes)))
    spare = max(10, TALLEST / LINE - 5 - prose - max(map(len, header)) - sum(map(depth, footer)))
    total = sum(map(depth, rows))
    # Floats of about one height, so that the last is not left with a row or two.
    aim = min(spare, total / max(1, -(-total // spare)) + max(map(depth, rows), default=0))
    start = used = 0
    for index, row in enumerate(rows):
        if used and used + depth(row) > aim:
            yield Block(room == PAGE, gap, header, rows[start:index], [])
            start, used = index, 0
        used += depth(row)
    yield Block(room == PAGE, gap, header, rows[start:], footer)
