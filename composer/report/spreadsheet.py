"""Text tables as spreadsheets and people save them: encodings, separators, title lines and spellings of numbers."""

import codecs
import csv
import io
import math
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from composer.report.errors import ReportError

Row = tuple[int, list[str]]  # a line number and its cells

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Typeset signs, and the full-width forms that East Asian keyboards give.
_PLAIN = {ord("\N{MINUS SIGN}"): "-", ord("\N{INFINITY}"): "inf"} | {
    code + 0xFEE0: chr(code) for code in range(33, 127)
}
_NOT_A_NUMBER = {"nan", "na", "n/a", "#n/a", "#num!", "#div/0!"}


def decode(path: Path, encoding: str | None) -> str:
    """The file's text. What the bytes show wins over `encoding`, which is for legacy code pages."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise ReportError(f"{path}: cannot be read: {error.strerror}") from error
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ReportError(f"{path}: this is a workbook or an archive; save the sheet as CSV")
    shown = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if shown is None and 4 * data[:200].count(0) > len(data[:200]):
        shown = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    for name in filter(None, [shown or "utf-8", encoding]):
        try:
            return data.decode(name).replace("\ufeff", "").rstrip("\x1a")
        except LookupError:
            raise ReportError(f"--encoding {name}: no such encoding") from None
        except UnicodeDecodeError as error:
            failure = error
    line = len(data[: failure.start + 1].splitlines())
    raise ReportError(
        f"{path}, line {line}: byte 0x{data[failure.start]:02x} is not {failure.encoding}, and a file does not say "
        "which code page it uses; save it as UTF-8, or name the encoding (--encoding cp1252)"
    )


def tidy(cell: str) -> str:
    """One line of printable text, with no spaces at its ends."""
    cell = " ".join(cell.split())
    return unicodedata.normalize("NFC", cell if cell.isprintable() else "".join(filter(str.isprintable, cell)).strip())


def read_rows(path: Path, columns: Sequence[str], encoding: str | None = None) -> tuple[list[Row], str]:
    """The named columns of every row below the header, and the separator. Empty rows are dropped."""
    lines = io.StringIO(decode(path, encoding), newline=None).readlines()
    start, separator, header = _find_header(path, lines, columns)
    places = [header.index(column) for column in columns]
    reader = csv.reader(lines[start + 1 :], delimiter=separator, skipinitialspace=True)
    rows = []
    try:
        for raw in reader:
            line, cells = start + 1 + reader.line_num, [tidy(cell) for cell in raw]
            filled = [cell for cell in cells if cell]
            remark = len(filled) == 1 and filled[0].startswith("#")
            if not filled or remark or [cell.lower() for cell in cells] == header:
                continue
            cells += [""] * (len(header) - len(cells))
            named = max(place for place, name in enumerate(header) if name)
            if any(cells[named + 1 :]):
                raise ReportError(
                    f"{path}, line {line}: more cells than the header has; quote a cell that holds {separator!r}"
                )
            rows.append((line, [cells[place] for place in places]))
    except csv.Error as error:
        raise ReportError(f"{path}, line {start + 1 + reader.line_num}: {error}") from error
    return rows, separator


def _find_header(path: Path, lines: list[str], columns: Sequence[str]) -> tuple[int, str, list[str]]:
    nearest: list[str] = []
    for start, line in enumerate(lines[:100]):
        for separator in ",;\t|":
            cells = next(csv.reader([line[:10_000]], delimiter=separator, skipinitialspace=True), [])
            header = [tidy(cell).lower() for cell in cells]
            found = [column for column in columns if column in header]
            if len(found) == len(columns):
                if twice := [column for column in columns if header.count(column) > 1]:
                    raise ReportError(f"{path}, line {start + 1}: two columns are named {twice[0]}")
                return start, separator, header
            nearest = max(nearest, found, key=len)
    lacking = f"the header lacks {', '.join(c for c in columns if c not in nearest)}" if nearest else "no header found"
    raise ReportError(f"{path}: {lacking}; the columns are {', '.join(columns)}")


def parse_number(text: str, decimal: str) -> float | None:
    """`text` as a number with this decimal mark and perhaps grouped digits, or None if it is not one."""
    text = text.translate(_PLAIN).lower()
    if text in _NOT_A_NUMBER:
        return math.nan
    if re.fullmatch(r"[+-]?inf(inity)?", text):
        return float(text)
    point, group = re.escape(decimal), f"[ '\u2019{',' if decimal == '.' else '.'}]"
    whole = rf"(\d+|[1-9]\d{{0,2}}({group}\d{{3}})+(?!.*e))"
    if not re.fullmatch(rf"[+-]?({whole}({point}\d*)?|{point}\d+)(e[+-]?\d+)?", text):
        return None
    return float(re.sub(group, "", text).replace(decimal, "."))


def parse_numbers(path: Path, cells: Sequence[tuple[int, str]], separator: str, decimal: str | None) -> list[float]:
    """A column of numbers. One decimal mark serves the whole column, and the column itself usually shows which."""
    readings, refusals = {}, []
    for mark in decimal or ".,":
        values = []
        for line, text in cells:
            value = parse_number(text, mark)
            if value is None:
                refusals.append((line, text))
                break
            values.append(value)
        else:
            readings[mark] = values
    if not readings:
        line, text = max(refusals)
        other = any(parse_number(text, mark) is not None for mark in ".,")
        cause = "has another decimal mark than the rest of the file" if other else "is not a number"
        raise ReportError(f"{path}, line {line}: the value {text!r} {cause}")
    if len(readings) == 2:
        for (line, text), point, comma in zip(cells, readings["."], readings[","], strict=True):
            # Between commas or tabs, 1.234 is what every program writes. Other spellings depend on a locale.
            if point != comma and not math.isnan(point) and ("," in text or separator == ";"):
                raise ReportError(
                    f"{path}, line {line}: the value {text!r} may be {point:g} or {comma:g}; "
                    "name the decimal mark with --decimal . or --decimal ,"
                )
    return next(iter(readings.values()))
