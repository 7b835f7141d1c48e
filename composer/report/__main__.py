"""`python -m composer.report FOLDER... --out DIR`"""

import argparse
import io
import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from composer.report.errors import ReportError


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m composer.report", description="Compare results: tables, statistics, figures and one web page."
    )
    add = parser.add_argument
    add("inputs", nargs="+", type=Path, metavar="FOLDER", help="a result folder, a sweep's folder, or a CSV of scores")
    add("--out", type=Path, default=Path("report"), metavar="DIR", help="where to write (default: report)")
    add("--against", metavar="NAME", help="the algorithm that the others are tested against (default: the first)")
    add("--name", action="append", default=[], metavar="LABEL=NAME", help="show a label as NAME; may be repeated")
    add("--holm", action="store_true", help="apply Holm's correction over the tasks of each column")
    add("--metric", action="append", default=[], metavar="NAME", help="report only this metric; may be repeated")
    add("--unlike", choices=["separate", "compare"], help="accept unlike protocols, in a section each or in one table")
    add("--figures", choices=["none", "some", "all"], default="some", help="all: also a figure for each task")
    add("--maximise", action="append", default=[], metavar="NAME", help="a CSV's own metric on which larger is better")
    add("--decimal", choices=[".", ","], metavar="MARK", help="a CSV's decimal mark, where its numbers leave it open")
    add("--encoding", metavar="NAME", help="a CSV's code page, such as cp1252, where it is not UTF-8 or UTF-16")
    return parser


def _report(options: argparse.Namespace) -> None:
    # SciPy and matplotlib take a second to load, which --help should not wait for.
    from composer.report import content, destination, formats, inputs, writing
    from composer.report.entry import Settings
    from composer.report.score_files import metric_name

    settings = Settings(
        against=options.against,
        metrics=tuple(dict.fromkeys(map(metric_name, options.metric))),
        holm=options.holm,
        unlike=options.unlike,
        maximised=frozenset(map(metric_name, options.maximise)),
        names=tuple(options.name),
    )
    notes: list[str] = []
    entries = inputs.collect(options.inputs, notes, encoding=options.encoding, decimal=options.decimal)
    chapters = content.chapters(entries, settings, figures=options.figures)
    with destination.staging(options.out) as scratch:
        writing.write(scratch, chapters, notes)

    on_terminal = sys.stdout.isatty()
    width = shutil.get_terminal_size().columns if on_terminal else 160
    for chapter in chapters:
        for table in [] if chapter.brief else chapter.tables:
            print(formats.terminal(table, width=width, colour=on_terminal and not os.environ.get("NO_COLOR")))
        notes += [f"{chapter.title}: {note}" for note in chapter.notes]
    for note in notes:
        print(f"note: {note}")
    print(f"report: {options.out / 'index.html'}")


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_intermixed_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        _report(options)
        sys.stdout.flush()
    except ReportError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The files are written, and the reader has left, as `head` does. Python must not flush to it on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


if __name__ == "__main__":
    sys.exit(main())
