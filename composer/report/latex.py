r"""Tables and figures as floats for `\input` into a paper of one column or two, with booktabs and graphicx."""

import re
from collections.abc import Iterable

from composer.report import latex_layout
from composer.report.latex_layout import Block, Lines
from composer.report.latex_text import latex_text
from composer.report.table import Cell, Table

FLOATS_WAITING = 10  # LaTeX holds a limited number of floats back, so a longer table clears the page now and then

# LaTeX's default encoding draws an underscore as a rule. Times has the real sign, which can be searched and copied.
_REAL_SIGNS = r"\edef\next{\rmdefault}\def\Times{ptm}\ifx\next\Times\def\encodingdefault{T1}\normalfont\fi"
# The layout is made for IEEEtran. Where a class has a narrower page or a wider font, the table shrinks to fit.
_SHRINK = r"\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi"


def latex(table: Table, label: str) -> str:
    r"""Return a float that `\ref{tab:LABEL}` refers to. A table too wide or too long for the page becomes several."""
    blocks, floats = latex_layout.blocks(table), []
    for number, block in enumerate(blocks, 1):
        title = table.title + (f" (part {number} of {len(blocks)})" if len(blocks) > 1 else "")
        floats.append(_float(table, block, title, label + (f":{number}" if number > 1 else "")))
        floats += ["\\clearpage\n"] * (number % FLOATS_WAITING == 0)
    return "".join(floats)


def _float(table: Table, block: Block, title: str, label: str) -> str:
    kind = "table*" if block.wide else "table"
    header = " & ".join(_stacked(map(latex_text, lines), "b") for lines in block.header)
    rows = [" & ".join(_cell(*cell) for cell in row) + r" \\" for row in block.rows]
    for name, *cells in block.footer:
        values = [_cell(*cell) for cell in cells[table.stub - 1 :]]
        rows += [r"\midrule"] * (len(rows) == len(block.rows))
        rows.append(" & ".join([rf"\multicolumn{{{table.stub}}}{{@{{}}l}}{{{_cell(*name)}}}", *values]) + r" \\")
    return "\n".join(
        [
            rf"\begin{{{kind}}}[!tp]",
            _REAL_SIGNS,
            # IEEEtran sets a table's caption in small capitals, which are below 7 points and hide a name's letter case.
            rf"\caption{{\textnormal{{{_prose(title)}}}}}\label{{tab:{label}}}",
            rf"\centering\footnotesize\setlength{{\tabcolsep}}{{{block.gap / 2:.1f}pt}}",
            rf"\sbox0{{\begin{{tabular}}{{@{{}}{'l' * len(block.header)}@{{}}}}",
            r"\toprule",
            header + r" \\",
            r"\midrule",
            *rows,
            r"\bottomrule",
            r"\end{tabular}}",
            _SHRINK,
            r"\usebox0\par\smallskip",
            rf"{{\raggedright {_prose(' '.join(table.notes))}\par}}",
            rf"\end{{{kind}}}",
            "",
        ]
    )


def _cell(cell: Cell, lines: Lines) -> str:
    texts = [rf"\textbf{{{text}}}" if cell.bold else text for text in map(latex_text, lines)]
    texts[-1] += f" ${cell.mark}$" if cell.mark else ""
    return _stacked(texts, "t")


def _stacked(texts: Iterable[str], baseline: str) -> str:
    lines = list(texts)
    joined = r" \\ ".join(lines)
    return rf"\begin{{tabular}}[{baseline}]{{@{{}}l@{{}}}}{joined}\end{{tabular}}" if len(lines) > 1 else joined


def _prose(text: str) -> str:
    """Running text, in which a very long word such as a path may break anywhere."""
    words = [re.findall(".", word) if latex_layout.width(word) > 120 else [word] for word in text.split()]
    return " ".join(r"\hspace{0pt plus 1pt}".join(map(latex_text, pieces)) for pieces in words)


def figure(file: str, caption: str, label: str, *, wide: bool) -> str:
    r"""Return a float that `\ref{fig:LABEL}` refers to, for the PDF `file` in the same folder as this text."""
    kind, beside = "figure*" if wide else "figure", rf"\CurrentFilePath/{file}"
    return "\n".join(
        [
            rf"\begin{{{kind}}}[!tp]",
            _REAL_SIGNS,
            r"\centering\providecommand{\CurrentFilePath}{.}",
            rf"\IfFileExists{{{beside}}}{{\edef\next{{{beside}}}}}{{\def\next{{{file}}}}}",
            r"\includegraphics[width=\linewidth,height=0.92\textheight,keepaspectratio]{\next}",
            rf"\caption{{{_prose(caption)}}}\label{{fig:{label}}}",
            rf"\end{{{kind}}}",
            "",
        ]
    )


def document(floats: Iterable[str], notes: Iterable[str]) -> str:
    """Return a whole document with these floats, which needs no journal's class."""
    return "\n".join(
        [
            r"\documentclass{article}",
            r"\usepackage[a4paper,margin=10mm,includefoot]{geometry}",
            r"\usepackage{booktabs,graphicx}",
            r"\setlength{\belowcaptionskip}{\smallskipamount}",
            r"\begin{document}",
            *(rf"{{\raggedright {_prose(note)}\par}}" for note in notes),
            *(text + r"\clearpage" for text in floats),
            r"\end{document}",
            "",
        ]
    )
