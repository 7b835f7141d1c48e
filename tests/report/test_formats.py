import re
import shutil
import subprocess

import pytest
from markdown_it import MarkdownIt

NAMES = ["a_b & c", "<b>x</b>", "p|q", "=1+1", "'=quoted", "-$x^2$ 5% #1", r"[\input{no}] ~*y* _z_ `t`", 'é β 中, "q"']


@pytest.fixture
def awkward(report, scores):
    # An apostrophe before = is the escape itself, so a file spells that name with two.
    return report(scores({name.replace("'=", "''="): [[1, 2, 3, 4]] * 70 for name in NAMES}))


def test_names_stay_text_in_markdown(awkward):
    tokens = MarkdownIt().enable("table").parse((awkward.out / "toy/igd.md").read_text(encoding="utf-8"))
    heads = [tokens[index + 1].children for index, token in enumerate(tokens) if token.type == "th_open"]
    assert [[(child.type, child.content) for child in head] for head in heads[2:]] == [[("text", n)] for n in NAMES]


def test_no_csv_cell_is_a_formula(awkward):
    for path in awkward.out.rglob("*.csv"):
        for record in awkward.records(path):
            assert not record["algorithm"].startswith(("=", "+", "-", "@"))
            assert record.get("mark", "") in ("", "same")


def test_our_csv_reads_back_to_the_same_names_and_report(awkward, report, tmp_path):
    assert all(name in awkward.text for name in NAMES)
    assert report(shutil.copy(awkward.out / "toy/scores.csv", tmp_path / "again.csv")).text == awkward.text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_long_and_wide_latex_tables_compile_and_fit_the_page(awkward):
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "report.tex"]
    done = subprocess.run(command, cwd=awkward.out, capture_output=True, text=True, errors="replace", timeout=120)
    assert done.returncode == 0, done.stdout[-2000:]
    assert "Overfull" not in done.stdout
    assert "Float too large" not in done.stdout
    fragment = (awkward.out / "toy/igd.tex").read_text()
    assert fragment in (awkward.out / "report.tex").read_text()
    assert len(re.findall(r"^P1 & \d+ &", fragment, re.MULTILINE)) == 70
    assert fragment.count(r"\begin{table*}") > 1
    assert r"a\_b \& c & \textless{}b\textgreater{}x" in fragment
