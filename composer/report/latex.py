r"""Tables as LaTeX that pdflatex compiles with `\usepackage{booktabs,longtable}`."""

import textwrap
import unicodedata
from collections.abc import Iterable

from composer.report.table import Cell, Table

COLUMNS = 6  # value columns that fit across a landscape page
ROWS = 20  # rows that fit down it, at two lines each

_SYMBOLS = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    # Braces stop ligatures, and keep a row's first character from being read as an argument of \\.
    **{character: f"{{{character}}}" for character in "[]*-'"},
    "\\": r"\textbackslash{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "\N{DAGGER}": r"$^\dagger$",
    "\N{EN DASH}": "--",
    "\N{EM DASH}": "---",
    "\N{PLUS-MINUS SIGN}": r"$\pm$",
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    "\N{MICRO SIGN}": r"$\mu$",
    **{
        letter: f"\\{name}{{}}"
        for letter, name in zip("ßøØæÆœŒłŁ", ["ss", "o", "O", "ae", "AE", "oe", "OE", "l", "L"], strict=True)
    },
    **{
        letter: f"$\\{unicodedata.name(letter).split()[-1].lower().replace('lamda', 'lambda')}$"
        for letter in "αβγδεζηθικλμνξπρστυφχψω"
    },
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)


def latex_text(text: str) -> str:
    """Text that prints as itself. A character that LaTeX's default fonts lack prints as its code point."""
    return "".join(map(_character, unicodedata.normalize("NFC", text)))


def _character(character: str) -> str:
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    if " " <= character <= "~":
        return character
    base, *accents = list(unicodedata.normalize("NFD", character))
    if base.isascii() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def latex(table: Table) -> str:
    """A float, or past `ROWS` a longtable, which breaks across pages. A wide table becomes several."""
    values = range(table.stub, len(table.header))
    parts = -(-len(values) // COLUMNS)
    size = -(-len(values) // (parts * table.span)) * table.span
    groups = [[*range(table.stub), *values[start : start + size]] for start in range(0, len(values), size)]
    return "".join(
        _part(table, columns, table.title + (f" (part {number} of {len(groups)})" if parts > 1 else ""))
        for number, columns in enumerate(groups, 1)
    )


def _part(table: Table, columns: list[int], title: str) -> str:
    def lines(rows: list[list[Cell]], end: str) -> list[str]:
        return [" & ".join(_cell(row[column]) for column in columns) + end for row in rows]

    layout, caption = "{" + "l" * len(columns) + "}", rf"\caption{{{latex_text(title)}}}"
    head = [r"\toprule", " & ".join(_stacked(table.header[column], 20) for column in columns) + r" \\", r"\midrule"]
    body = [*lines(table.rows, r" \\"), *([r"\midrule"] if table.footer else []), *lines(table.footer, r" \\*")]
    notes = rf"{{\raggedright {latex_text(' '.join(table.notes))}\par}}"
    if len(table.rows) <= ROWS:
        start = [r"\begin{table}[!ht]", r"\centering\footnotesize", caption, r"\smallskip", r"\begin{tabular}" + layout]
        end = [r"\bottomrule", r"\end{tabular}\par\smallskip", notes, r"\end{table}"]
        return "\n".join([*start, *head, *body, *end, ""])
    start = [r"{\footnotesize", r"\begin{longtable}" + layout, caption + r" \\"]
    repeated = [*head, r"\endfirsthead", *head, r"\endhead", r"\bottomrule", r"\endfoot"]
    return "\n".join([*start, *repeated, *body, r"\end{longtable}", notes + "}", ""])


def _stacked(text: str, width: int) -> str:
    fits = len(text) <= width and text.isprintable()
    lines = [latex_text(line) for line in ([text.rstrip()] if fits else textwrap.wrap(text, width))]
    return r"\shortstack[l]{" + r" \\ ".join(lines) + "}" if len(lines) > 1 else "".join(lines)


def _cell(cell: Cell) -> str:
    text = _stacked(cell.text, 32)
    return (rf"\textbf{{{text}}}" if cell.bold else text) + (f" ${cell.mark}$" if cell.mark else "")


def document(tables: Iterable[Table], notes: Iterable[str]) -> str:
    return "\n".join(
        [
            r"\documentclass{article}",
            r"\usepackage[a4paper,landscape,margin=12mm,includefoot]{geometry}",
            r"\usepackage{booktabs,longtable}",
            r"\setlength{\LTcapwidth}{\textwidth}",
            r"\begin{document}",
            *(rf"{{\raggedright {latex_text(note)}\par}}" for note in notes),
            *(latex(table) + r"\clearpage" for table in tables),
            r"\end{document}",
            "",
        ]
    )
