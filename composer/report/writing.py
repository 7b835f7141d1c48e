"""The report's files: a folder of tables and figures per chapter, and the whole as HTML, Markdown and LaTeX."""

import base64
import io
import re
from dataclasses import dataclass
from pathlib import Path

import jinja2
from PIL import Image
from tqdm import tqdm

from composer.report import bibliography, formats, gallery, latex
from composer.report.content import Chapter
from composer.report.gallery import Picture
from composer.report.score_files import scores_text
from composer.report.table import MARK_WORDS
from composer.results import figures
from composer.results.figures.style import COLUMN
from composer.results.portable import is_device_name

PRINT_DPI = 200
SCREEN_DPI = 140


@dataclass(frozen=True)
class Embedded:
    """A figure inside the page."""

    title: str
    file: str
    data: str
    width: int
    height: int


def write(root: Path, chapters: list[Chapter], notes: list[str]) -> None:
    folders: set[str] = set()
    pages, floats = [], list[str]()
    total = sum(len(chapter.pictures) for chapter in chapters)
    with tqdm(total=total, desc="figures", unit="figure", leave=False, disable=None) as progress:
        for chapter in chapters:
            folder = root / file_name(chapter.title, folders)
            folder.mkdir()
            names = _write_tables(folder, chapter, floats)
            shown: dict[str, list[Embedded]] = {}
            for picture in chapter.pictures:
                if image := _write_picture(folder, picture, names):
                    shown.setdefault(picture.kind, []).append(image)
                progress.update()
            pages.append((folder.name, chapter, shown))

    template = jinja2.Template(Path(__file__).with_name("page.html").read_text(encoding="utf-8"), autoescape=True)
    _save(root / "index.html", template.render(pages=pages, notes=notes, captions=gallery.CAPTIONS, marks=MARK_WORDS))
    parts = ["# Report\n", *(f"{formats.markdown_text(note)}\n" for note in notes)]
    for chapter in chapters:
        parts.append(f"## {formats.markdown_text(chapter.title)}\n")
        parts += [f"{formats.markdown_text(note)}\n" for note in chapter.notes]
        parts += map(formats.markdown, chapter.tables + chapter.details)
    _save(root / "report.md", "\n".join(parts))
    _save(root / "report.tex", latex.document(floats, [*notes, *(note for each in chapters for note in each.notes)]))
    _save(root / "references.bib", bibliography.bibtex([entry for chapter in chapters for entry in chapter.entries]))


def file_name(title: str, taken: set[str]) -> str:
    """A name that is safe on every file system and is not in `taken`, to which it is added."""
    stem = re.sub(r"[^a-z0-9]+", "_", title.lower())[:80].strip("_") or "unnamed"
    stem += "_" * is_device_name(stem)
    name = next(name for n in range(1, len(taken) + 2) if (name := f"{stem}_{n}" if n > 1 else stem) not in taken)
    taken.add(name)
    return name


def _save(path: Path, text: str) -> None:
    # Without the byte-order mark, Excel misreads accents.
    encoding = "utf-8-sig" if path.suffix == ".csv" and not text.isascii() else "utf-8"
    path.write_bytes(text.encode(encoding, errors="replace"))


def _write_tables(folder: Path, chapter: Chapter, floats: list[str]) -> set[str]:
    """Return the names that the tables took. Their LaTeX is added to `floats`."""
    names = {"scores"}
    if chapter.entries:
        _save(folder / "scores.csv", scores_text(chapter.entries))
    for table in chapter.tables + chapter.details:
        name = file_name(table.name, names)
        _save(folder / f"{name}.md", formats.markdown(table))
        floats.append(latex.latex(table, f"{folder.name}:{name}"))
        _save(folder / f"{name}.tex", floats[-1])
        _save(folder / f"{name}.csv", formats.comma_separated(table.records))
    return names


def _write_picture(folder: Path, picture: Picture, names: set[str]) -> Embedded | None:
    figure, name = picture.draw(), file_name(picture.name, names)
    (folder / f"{name}.pdf").write_bytes(figures.render(figure, "pdf"))
    caption = f"{picture.kind}: {picture.title}. {gallery.CAPTIONS[picture.kind]}"
    wide = figure.get_figwidth() > 1.5 * COLUMN
    _save(folder / f"{name}.tex", latex.figure(f"{name}.pdf", caption, f"{folder.name}:{name}", wide=wide))
    if picture.excerpt:
        return None
    png = figures.render(figure, "png", dpi=PRINT_DPI)
    (folder / f"{name}.png").write_bytes(png)
    # A palette makes the page's copy about a third of the size.
    image = Image.open(io.BytesIO(png)).convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)
    buffer = io.BytesIO()
    image.save(buffer, "png")
    width, height = (round(size * SCREEN_DPI / PRINT_DPI) for size in image.size)
    return Embedded(picture.title, f"{folder.name}/{name}", base64.b64encode(buffer.getvalue()).decode(), width, height)
