"""Another tool's file never changes what is compared without a word."""

import csv

import pytest

from composer.report import spreadsheet
from tests.report.fakes import make_folder

RUNS = [[0.03 + run / 1000 for run in range(8)]] * 2
BOTH = ["igd_rss", "igd"]


@pytest.mark.parametrize("folders", [1, 2])
@pytest.mark.parametrize("file_first", [False, True])
def test_a_file_that_lacks_the_headline_changes_it_with_a_note(report, scores, tmp_path, folders, file_first):
    inputs = [make_folder(tmp_path / name, name, metrics=BOTH) for name in "ab"[:folders]]
    inputs.insert(0 if file_first else folders, scores({"theirs": RUNS}, "IGD"))
    done = report(*inputs)
    words = "The headline metric is igd here, not a's igd_rss, which is missing for theirs."
    assert done.code == 0 and f"note: toy: {words}" in done.text and "Java tools print igd_rss" in done.text
    assert "0.032 times igd and 0.032 times igd_rss of a" in done.text  # 0.0335 against about 1.05
    for name in ("index.html", "report.md", "toy/igd.md", "toy/igd.tex"):
        assert "The headline metric is igd here" in " ".join((done.out / name).read_text().split()), name


def test_the_note_is_not_about_igd_alone_and_holds_among_files(report, scores, tmp_path):
    first = scores({"ours": RUNS}, "eps_plus", "first.csv")
    more = scores({"ours": RUNS}, "hv").read_text().split("\n", 1)[1]
    first.write_text(first.read_text() + more)
    text = report(first, scores({"theirs": RUNS}, "hv")).text
    assert "The headline metric is hv here, not ours's eps_plus" in text and "Java" not in text


@pytest.mark.parametrize(("metrics", "options"), [(BOTH, ["--metric", "igd"]), (BOTH[::-1], [])])
def test_a_files_igd_is_doubted_even_where_igd_was_asked_for(report, scores, tmp_path, metrics, options):
    text = report(make_folder(tmp_path / "a", metrics=metrics), scores({"theirs": RUNS}, "IGD"), *options).text
    assert "Java tools" in text and "The headline" not in text


def test_a_file_with_the_headline_gets_no_note(report, scores, tmp_path):
    text = report(make_folder(tmp_path / "a", metrics=BOTH), scores({"theirs": RUNS}, "igd_rss")).text
    assert "mean (std) of igd_rss" in text and "Java" not in text and "The headline" not in text


def test_every_row_of_a_long_file_reaches_the_report(report, scores):
    samples = {
        name: [[(task * 7 + run) % 101 / 3 for run in range(100)] for task in range(60)] for name in ("a", 'b, "c"')
    }
    path = scores(samples)
    with path.open(newline="") as file:
        assert report(path).records("toy/scores.csv") == list(csv.DictReader(file))


def test_a_file_beyond_the_stated_limit_is_refused(report, scores, monkeypatch):
    monkeypatch.setattr(spreadsheet, "MOST_BYTES", 10**6)
    done = report(scores({"a": [[0.5] * 50_000]}))
    assert done.code == 1 and "scores.csv: a CSV file may have at most 1 MB" in done.error
