"""The papers behind a report's algorithms and suites, as BibTeX."""

import re
from collections.abc import Sequence

from composer.citations import Reference, papers_used, read_references
from composer.config.header import read_header
from composer.report import protocol
from composer.report.entry import Entry
from composer.report.labels import split_label, split_twin
from composer.report.latex_text import latex_text
from composer.report.table import Cell, Table

# Styles print these fields with \url or not at all, so an escape would show.
_VERBATIM = ("doi", "url", "eprint")
# Without the package url, a style's own \url stops at an underscore. This one prints any sign, and may break there.
_URL = (
    r'@preamble{"\providecommand{\url}[1]{{\fontencoding{T1}\selectfont '
    r'\csname str_map_inline:nn\endcsname{#1}{##1\hspace{0pt plus 1pt}}}}"}'
)


def papers_of(entry: Entry) -> list[Reference]:
    """Return a job's papers. Of a CSV file's column only those are known that its names stand for here."""
    if entry.manifest:
        return papers_used(entry.manifest)
    preset, changes = split_label(split_twin(entry.label)[0])
    files = [("algo", preset), *changes.items(), ("suite", protocol.suite_name(entry))]
    named = [paper for group, option in files if group.isidentifier() for paper in read_header(group, option).papers]
    return list({paper.key: paper for paper in read_references(named)}.values())


def citations_table(title: str, entries: Sequence[Entry]) -> Table | None:
    """Return the keys to cite for each algorithm, or None if there are none."""
    notes = ["The keys are those of references.bib: the preset's papers first, then its parts', then the suite's."]
    table = Table("citations", f"{title}: what to cite", ["algorithm", "keys"], notes=notes)
    for entry in entries:
        if papers := papers_of(entry):
            table.rows.append([Cell(entry.name), Cell(", ".join(paper.key for paper in papers))])
            table.records += [{"algorithm": entry.label, "key": paper.key, "paper": paper.short} for paper in papers]
    return table if table.rows else None


def bibtex(entries: Sequence[Entry]) -> str:
    """Return a BibTeX file with each paper once. It has the fields that are known, and no others."""
    papers = {paper.key.casefold(): paper for entry in entries for paper in papers_of(entry)}
    lines = ["% Only the fields that are known are given. Complete an entry from its paper before you publish it."]
    lines += [_URL] * any("url" in paper.fields for paper in papers.values())
    for _, paper in sorted(papers.items()):
        lines += ["", f"@{paper.kind}{{{paper.key},"]
        lines += [f"  {name} = {{{_field(name, text)}}}," for name, text in paper.fields.items()]
        lines.append("}")
    return "\n".join(lines) + "\n"


def _field(name: str, text: str) -> str:
    if name in _VERBATIM:
        return re.sub(r"[\\{}\s]", lambda match: f"%{ord(match[0]):02X}", text)
    if name == "pages":
        text = re.sub(r"\s*-+\s*", "\N{EN DASH}", text)
    # BibTeX counts escaped braces too. It also needs a name's hyphen bare, and an accented letter in braces.
    special = {"{": r"\textbraceleft{}", "}": r"\textbraceright{}", "-": "-", "'": "'"}
    spelled = "".join(special.get(c) or (latex_text(c) if c.isascii() else f"{{{latex_text(c)}}}") for c in text)
    # The second pair of braces keeps a style from turning NSGA-II into lower case.
    return f"{{{spelled}}}" if name == "title" else spelled.replace("{--}", "--")
