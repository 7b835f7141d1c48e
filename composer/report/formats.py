"""Tables as terminal text, Markdown and CSV."""

import csv
import io
import math
import re
import textwrap
from collections.abc import Iterable, Mapping

from composer.report.table import Cell, Table
from composer.results.text import guard

# An underscore inside a word is never emphasis, and most names have one.
_MARKDOWN = re.compile(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])")


def terminal(table: Table, *, width: int = 120, colour: bool = False, max_rows: int = 60) -> str:
    """Aligned text. Columns that do not fit in `width` continue below, and a long table shows only its totals."""
    long = len(table.rows) > max_rows
    rows = table.footer if long else table.rows + table.footer
    texts = [[_starred(cell, colour) for cell in row] for row in rows]
    sizes = [max([len(row[column]) for row in texts] + [1]) for column in range(len(table.header))]
    heads = [textwrap.wrap(name, max(size, 24)) or [""] for name, size in zip(table.header, sizes, strict=True)]
    sizes = [max(size, *map(len, head)) for size, head in zip(sizes, heads, strict=True)]

    lines = [table.title]
    for columns in _fitting(sizes, table.stub, table.span, width) if rows else []:
        for depth in range(max(len(heads[column]) for column in columns)):
            lines.append("  ".join("".join(heads[c][depth : depth + 1]).ljust(sizes[c]) for c in columns))
        rule = "  ".join("-" * sizes[column] for column in columns)
        for index, (row, text) in enumerate(zip(rows, texts, strict=True)):
            if index in (0, len(rows) - len(table.footer)):
                lines.append(rule)
            padded = [(text[column].ljust(sizes[column]), colour and row[column].bold) for column in columns]
            lines.append("  ".join(f"\033[1m{cell}\033[0m" if bold else cell for cell, bold in padded))
        lines.append("")
    notes = [f"Its {len(table.rows)} rows are in the report's files."] if long else []
    starred = not colour and any(cell.bold for row in rows for cell in row)
    notes += [*table.notes, *(["* stands for bold."] if starred else [])]
    lines += textwrap.wrap(" ".join(notes), width)
    return "\n".join(line.rstrip() for line in lines).rstrip() + "\n"


def _starred(cell: Cell, colour: bool) -> str:
    return str(Cell(f"{cell.text}*", mark=cell.mark) if cell.bold and not colour else cell)


def _fitting(sizes: list[int], stub: int, span: int, width: int) -> list[list[int]]:
    groups = [list(range(stub))]
    for start in range(stub, len(sizes), span):
        columns = list(range(start, start + span))
        if len(groups[-1]) > stub and sum(sizes[column] + 2 for column in groups[-1] + columns) - 2 > width:
            groups.append(list(range(stub)))
        groups[-1] += columns
    return groups


def markdown_text(text: str) -> str:
    return _MARKDOWN.sub(lambda match: "\\" + match[0], text)


def markdown(table: Table) -> str:
    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(cells)} |"

    def spell(cell: Cell) -> str:
        text = markdown_text(cell.text)
        return str(Cell(f"**{text}**" if cell.bold else text, mark=cell.mark))

    lines = [f"### {markdown_text(table.title)}", "", line(map(markdown_text, table.header))]
    lines.append(line("---" for _ in table.header))
    lines += [line(map(spell, row)) for row in table.rows + table.footer]
    return "\n".join([*lines, "", markdown_text(" ".join(table.notes))]).rstrip() + "\n"


def comma_separated(records: Iterable[Mapping[str, object]]) -> str:
    """One line per record, with numbers at full precision."""

    def spell(value: object) -> object:
        if isinstance(value, str):
            return guard(value)
        return "" if isinstance(value, float) and math.isnan(value) else value

    listed = list(records)
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for record in listed for key in record)), lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: spell(value) for key, value in record.items()} for record in listed)
    return text.getvalue()
