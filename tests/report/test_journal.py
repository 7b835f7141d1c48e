"""The report's LaTeX on a page of an IEEE journal, measured in the compiled PDF."""

import re
import shutil
import subprocess
from itertools import product

import numpy as np
import pytest

from composer.citations import registry
from composer.report.__main__ import main
from tests.report.fakes import make_folder

ALGORITHMS = ["mmtea_dts", "ct_emt_moes", "emt_pd", "momfia", "mo_mfea_sade", "mmtea_dts transfer=hct"]
NAME = "R&D_1"


def output(*command, folder=None):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=120)
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout


def has_tools():
    programs = all(map(shutil.which, ("pdflatex", "bibtex", "kpsewhich", "pdftohtml")))
    return programs and not subprocess.run(["kpsewhich", "IEEEtran.cls", "ptmr8t.tfm"], capture_output=True).returncode


pytestmark = pytest.mark.skipif(not has_tools(), reason="LaTeX with IEEEtran and Times, or Poppler, is not installed")


def compile_paper(folder, body):
    """Return LaTeX's messages."""
    preamble = r"\documentclass[journal]{IEEEtran}\usepackage{booktabs,graphicx}\pagestyle{empty}"
    (folder / "paper.tex").write_text(rf"{preamble}\begin{{document}}Text. {body}\end{{document}}")
    return output("pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex", folder=folder)


def smallest_text(pdf):
    """To a third of a point, as it lands on the page, inside figures too."""
    page = output("pdftohtml", "-xml", "-stdout", "-i", "-zoom", "3", pdf)
    return min(map(int, re.findall(r'<fontspec id="\d+" size="(\d+)"', page))) / 3


def check_page(folder, log):
    assert not re.findall(r"Overfull.*|Float too large.*|Missing character.*|multiply defined", log)
    assert smallest_text(folder / "paper.pdf") > 7
    fonts = output("pdffonts", folder / "paper.pdf").splitlines()[2:]
    assert fonts and all(font.split()[-5] == "yes" and "Type 3" not in font for font in fonts)
    return output("pdftotext", "-layout", folder / "paper.pdf", "-")


def inputs(folder, pattern):
    return "".join(rf"\input{{{path.relative_to(folder).as_posix()}}}" for path in sorted(folder.glob(pattern)))


def test_the_measure_sees_text_that_a_figures_scale_has_made_too_small(tmp_path):
    compile_paper(tmp_path, r"\scalebox{0.65}{small}")
    assert smallest_text(tmp_path / "paper.pdf") == pytest.approx(6.5, abs=0.2)


def test_six_algorithms_on_cplx_fit_the_page_with_their_summary_figures_and_citations(tmp_path):
    sizes = {"suite": "cplx", "metrics": ["igd_rss"], "budget": 50_000, "pop_size": 100, "runs": 5, "n_obj": 1}
    lines, random = ["suite,problem,task,algorithm,metric,run,value"], np.random.default_rng(0)
    for number, label in enumerate(ALGORITHMS):
        # All ten problems have scores. Only one has folders, and so curves, which take longer to draw.
        level = 1e-3 * (1 + 0.05 * number)
        for problem, task, run in product(range(1, 11), (1, 2), range(5)):
            lines.append(f"cplx,CPLX{problem},{task},{label},igd_rss,{run},{level * random.uniform(1, 1.1)}")
        algo = label.split()[0]
        make_folder(tmp_path / f"curves/{number}", algo, label=label, level=level, problems=["CPLX1"], **sizes)
    (tmp_path / "all.csv").write_text("\n".join(lines))
    assert main([str(tmp_path / "all.csv"), "--out", str(tmp_path / "report"), "--name", f"momfia={NAME}"]) == 0
    assert main([str(tmp_path / "curves"), "--out", str(tmp_path / "more"), "--name", f"momfia={NAME}"]) == 0

    patterns = ("report/cplx/*.tex", "more/cplx/conv*.tex", "more/cplx/*published*.tex", "more/cplx/transfers_emt*.tex")
    text = check_page(tmp_path, compile_paper(tmp_path, "".join(inputs(tmp_path, each) for each in patterns)))
    assert re.search(rf"problem +task +MMTEA-DTS +CT-EMT-MOES +EMT-PD +{NAME} +MO-MFEA-SADE +hct transfer", text)
    assert len(re.findall(r"CPLX\d+ +[12]( +\d\.\d+e-03 \(\S+\)( \S)?){6}\n", text)) == 20
    assert "CD = 1.69" in text and "evaluations per task" in text
    assert "begin{figure}" in (tmp_path / "more/cplx/convergence_cplx1.tex").read_text()


def test_long_wide_and_wordy_tables_are_split_and_lose_no_cell(report, scores, tmp_path):
    random = np.random.default_rng(0)
    names = [*(f"W{n}" for n in range(11)), "a very long name " * 5 + "& more", "x_" * 40, "é β 中 50% {a} ~\\"]
    done = report(scores({name: -random.lognormal(200, 5, (90, 2)) for name in names}, "best", suite="s" * 150))
    text = check_page(tmp_path, compile_paper(tmp_path, inputs(tmp_path, "report/*/*.tex")))
    assert done.code == 0 and len(re.findall(r"-\d\.\d+e\+\d+", text)) == 90 * 14


def test_every_paper_that_we_cite_and_a_users_awkward_one_pass_through_bibtex(report, tmp_path):
    own = {"key": "own", "author": "Müller, Ö. and Søren", "title": "R&D_1 {at 100% #1 $x^2$ \\ ~"}
    make_folder(tmp_path / "in", papers=[*(paper.to_record() for paper in registry().values()), own])
    report(tmp_path / "in")
    body = r"\nocite{*}\bibliographystyle{IEEEtran}\bibliography{report/references}"
    compile_paper(tmp_path, body)
    output("bibtex", "paper", folder=tmp_path)
    assert "Overfull" not in compile_paper(tmp_path, body)
    assert (tmp_path / "paper.bbl").read_text().count(r"\bibitem") == len(registry()) + 1
    text = "".join(output("pdftotext", "-raw", tmp_path / "paper.pdf", "-").split())
    assert "MTO_Competition_CEC_2019.html" in text and "NSGA-II" in text and "{at100%#1$x" in text
