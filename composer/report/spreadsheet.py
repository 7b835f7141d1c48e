"""Text tables as spreadsheets and people save them: encodings, separators, title lines and spellings of numbers."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from operator import itemgetter
from pathlib import Path

from composer.report.errors import ReportError
from composer.text import marked_encoding

Row = tuple[int, tuple[str, ...]]  # a line number and its cells

# About two million rows of scores. The whole file is held in memory, at some 10 times its size.
MOST_BYTES = 100_000_000

# Typeset signs, and the full-width forms that East Asian keyboards give.
_PLAIN = {ord("\N{MINUS SIGN}"): "-", ord("\N{INFINITY}"): "inf"} | {
    code + 0xFEE0: chr(code) for code in range(33, 127)
}
# By decimal mark: a number as programs write it, which needs none of the care below.
_USUAL = {mark: re.compile(rf"-?\d+(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?") for mark in ".,"}
_COLOUR = re.compile(r"\x1b\[[\d;]*m")  # as copied from a terminal
_NOT_A_NUMBER = {"nan", "na", "n/a", "#n/a", "#num!", "#div/0!"}


def decode(path: Path, encoding: str | None) -> str:
    """The file's text. What the bytes show wins over `encoding`, which is for legacy code pages."""
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise ReportError(f"{path}: cannot be read: {error.strerror}") from error
    if len(data) > MOST_BYTES:
        raise ReportError(
            f"{path}: a CSV file may have at most {MOST_BYTES // 10**6} MB; keep each run's final scores only, "
            "or split the file by suite"
        )
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ReportError(f"{path}: this is a workbook or an archive; save the sheet as CSV")
    shown = marked_encoding(data)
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
    cell = " ".join((_COLOUR.sub("", cell) if "\x1b" in cell else cell).split())
    return unicodedata.normalize("NFC", cell if cell.isprintable() else "".join(filter(str.isprintable, cell)).strip())


def read_rows(path: Path, columns: Sequence[str], encoding: str | None = None) -> tuple[list[Row], str]:
    """The named columns of every row below the header, and the separator. Empty rows are dropped."""
    lines = io.StringIO(decode(path, encoding), newline=None).readlines()
    start, separator, header = _find_header(path, lines, columns)
    wanted = itemgetter(*map(header.index, columns))
    named = max(place for place, name in enumerate(header) if name) + 1
    reader = csv.reader(lines[start + 1 :], delimiter=separator, skipinitialspace=True)
    tidied, rows = lru_cache(maxsize=4096)(tidy), []  # names repeat from row to row
    try:
        for raw in reader:
            line, cells = start + 1 + reader.line_num, list(map(tidied, raw))
            is_ordinary = len(cells) == named and all(cells) and cells[-1].lower() != header[named - 1]
            if not is_ordinary:
                if _is_filler(cells, header):
                    continue
                if any(cells[named:]):
                    raise ReportError(
                        f"{path}, line {line}: more cells than the header has; quote a cell that holds {separator!r}"
                    )
                cells += [""] * (named - len(cells))
            rows.append((line, wanted(cells)))
    except csv.Error as error:
        raise ReportError(f"{path}, line {start + 1 + reader.line_num}: {error}") from error
    return rows, separator


def _is_filler(cells: list[str], header: list[str]) -> bool:
    """Whether a row is empty, a remark, or the header once more."""
    filled = list(filter(None, cells))
    return not filled or (len(filled) == 1 and filled[0].startswith("#")) or list(map(str.lower, cells)) == header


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
    if _USUAL[decimal].fullmatch(text):
        return float(text.replace(",", "."))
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
