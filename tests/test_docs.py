"""Every snippet and command of the manual runs, its links lead somewhere, and its generated pages are current."""

import argparse
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from matplotlib import pyplot

from composer.cli.parts import part_of
from composer.config import SLOTS, compose
from composer.config.options import entry
from composer.metrics import METRICS
from composer.problems.catalogue import NAMES, load_suite
from composer.problems.data import DataError
from manual import DOCS, ROOT, reference
from manual.snippets import follow, run_command, snippets

PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
WITH_CODE = [page for page in PAGES if any(snippets(page))]

TINY = ["runs=2", "budget=30", "pop_size=10", "history_points=1", "workers=1", "tracking.enabled=false"]
# What else a command that contains this text needs in order to be small.
SMALLER = {
    "experiment=ranking": ["suite=vessel", "algo=ga,mfea"],
    "experiment=mmtea_dts_ablation": ["algo=mmtea_dts,mmtea_dts_no_kt"],
    "experiment=audit algo=ct_emt_moes": ["control=shifted"],
    "out=sweeps/first": ["algo=mmtea_dts,nsga2"],
    "out=sweeps/parts": ["source=transfer_potential,rmp", "transfer=hct", "mutation=none", "problems=[CPLX1]"],
    "out=sweeps/idea": ["transfer=hte,borrowed_step", "source=transfer_potential", "problems=[CPLX1]"],
    "out=sweeps/sources": ["transfer=hct"],
    "out=sweeps/audit": ["control=none,no_transfer", "problems=[CPLX4]"],
    "launcher=joblib": ["hydra.launcher.n_jobs=1", "algo=nsga2"],
    "launcher=submitit_slurm": ["algo=momfia"],
    "sweeper=optuna": ["hydra.sweeper.n_trials=1"],
}
# Figures take long, so only the report that a page puts into a paper draws them.
WITH_FIGURES = "sweeps/first --out report"
# The commands that cannot run here, by how they start, and why.
NOT_RUN = {
    r"scripts/(test|docs)\b": "CI runs these, or their steps, and this test is one of them",
    r"(python -m )?pip install": "it would change the environment; tests/jobs/test_installed.py installs the wheel",
    r"mlflow (ui|server)": "it serves until it is stopped",
    r"python tests/fixtures/write.py": "it writes into the repository, once for each stored format",
    r"python -m manual\.reference": "it writes into the repository; a test below makes the same pages",
    r"python -m manual\.pictures": "it writes into the repository; the tutorials that it follows run here",
    r"python -m benchmarks\.(slow|score_file)$": "it has no arguments to check, and only takes times",
}
# The benchmarks whose arguments are checked and which are then stopped, and why.
PARSED_ONLY = {
    "benchmarks.outside": "its peers are not installed in CI; tests/benchmarks runs our side of it",
    "benchmarks.speed": "its peers are not installed in CI",
    "benchmarks.against": "it needs a second checkout",
    "benchmarks.check_options": "it takes minutes; tests/components/test_checker.py runs a sample",
    "benchmarks.hybrids": "it takes minutes; tests/components/test_hybrids.py runs a sample",
}


class Parsed(Exception):
    """A program has accepted its arguments."""


def run_tiny(words):
    """Run a command of the manual in this process, at a tiny size."""
    if any(re.match(start, shlex.join(words)) for start in NOT_RUN):
        return
    if words[0] == "pdflatex":
        run_latex(words)
        return
    words = words[1:] if words[0].startswith("PYTHONPATH=") else words
    scripts = {"scripts/run": "composer", "scripts/bench": "benchmarks.speed"}
    words = ["python", "-m", scripts[words[0]], *words[1:]] if words[0] in scripts else words
    assert words[:2] == ["python", "-m"], f"{shlex.join(words)} is neither run nor listed in NOT_RUN"
    if words[2] == "composer" and not {"--describe", "--help", "--version"} & {*words}:
        for command in tiny_jobs(words):
            run_command(command)
    elif words[2] == "composer.report" and shlex.join(words[3:]) != WITH_FIGURES:
        run_command([*words, "--figures", "none"])
    elif words[2].startswith("composer"):
        run_command(words)
    else:
        run_program(words[2], words[3:])


def tiny_jobs(words):
    """The command for each suite that it lists, with that suite's first problem and the sizes of `TINY`."""
    line = shlex.join(words)
    words = overridden(words, [extra for text, extras in SMALLER.items() if text in line for extra in extras])
    if "submitit_slurm" in line:  # There is no cluster, so only its config is composed. See tests/jobs/test_slurm.py.
        yield [*words[:3], *(word for word in words[3:] if word != "-m"), "--cfg", "hydra"]
        return
    keys = dict(word.split("=", 1) for word in words if "=" in word)
    for suite in keys.get("suite", "cplx").split(","):
        sizes = [*TINY, f"suite={suite}"] if "suite" in keys else [*TINY]
        if suite in NAMES and "problems" not in keys:
            skip_without_data(suite)
            sizes.append(f"problems=[{NAMES[suite][0]}]")
        yield overridden(words, sizes)


def overridden(words, overrides):
    keys = {override.partition("=")[0] for override in overrides}
    return [word for word in words if word.partition("=")[0] not in keys] + overrides


def run_latex(words):
    if not shutil.which("kpsewhich") or subprocess.run(["kpsewhich", "IEEEtran.cls"], capture_output=True).returncode:
        pytest.skip("LaTeX with IEEEtran is not installed")
    subprocess.run([words[0], "-halt-on-error", "-interaction=nonstopmode", *words[1:]], check=True)


def skip_without_data(suite):
    try:
        load_suite(suite)[NAMES[suite][0]]
    except DataError as error:
        pytest.skip(f"set COMPOSER_DATA to run this: {error}")


def run_program(module, arguments):
    parse = argparse.ArgumentParser.parse_args

    def parse_and_stop(*given, **keywords):
        parse(*given, **keywords)
        raise Parsed

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "argv", [module, *arguments])
        patch.setattr(os, "environ", os.environ.copy())
        patch.delitem(sys.modules, module, raising=False)
        if module in PARSED_ONLY:
            patch.setattr(argparse.ArgumentParser, "parse_args", parse_and_stop)
            with pytest.raises(Parsed):
                runpy.run_module(module, run_name="__main__")
        else:
            runpy.run_module(module, run_name="__main__")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pyplot.switch_backend("agg")
    yield tmp_path
    pyplot.close("all")


@pytest.mark.parametrize("page", WITH_CODE, ids=name_of)
def test_a_page_can_be_followed_from_top_to_bottom(page, empty_folder):
    code = list(snippets(page))
    for saved in (snippet for snippet in code if snippet.file):
        used = any(Path(saved.file).stem in other.text for other in code if other is not saved)
        assert used, f"nothing on the page uses {saved.file}, so it would go untested"
    follow(page, run_tiny)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("```python\nimport composer\ncomposer.minimise\n```", AttributeError),
        ("Run `python -m composer algo=unknown`.", RuntimeError),
        ("```bash\npython -m benchmarks.outside g --unknown\n```", SystemExit),
        ("```bash\nmake\n```", AssertionError),
        ("```yaml\nruns: 2\n```", ValueError),
    ],
)
def test_a_faulty_page_is_noticed(text, error, empty_folder):
    (empty_folder / "page.md").write_text(text)
    with pytest.raises(error):
        follow(empty_folder / "page.md", run_tiny)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_pages_and_headings_that_exist(page):
    """Anchors are formed as GitHub forms them. The site's build checks its own."""
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]
            assert anchor in slugs, f"{target}#{anchor}"


def test_the_site_lists_every_page():
    site = tomllib.loads((ROOT / "manual/zensical.toml").read_text(encoding="utf-8"))
    listed = [page for section in site["project"]["nav"][1:] for pages in section.values() for page in pages]
    assert sorted(DOCS / page for page in listed) == PAGES[1:]


def test_the_generated_pages_are_current():
    stale = [name for name, text in reference.pages().items() if (DOCS / name).read_text(encoding="utf-8") != text]
    assert not stale, "run scripts/docs, and commit these pages"


@pytest.mark.parametrize("algo", ["lsa_das", "mmtea_dts_a3", "medley"])
def test_the_tables_read_the_config_files_as_hydra_does(algo):
    composed = compose([f"algo={algo}"])
    for slot in SLOTS:
        option = entry(slot, entry("algo", algo).choices[slot])
        assert option.name == composed.choices[slot]
        assert option.values.items() <= composed.raw[slot].items()
        assert option.choices == {inner: composed.choices[f"{slot}@{slot}.{inner}"] for inner in option.choices}


@pytest.mark.parametrize("algo", ["medley", "medley2"])
def test_a_hybrids_table_and_the_comments_of_its_file_name_the_options_that_it_runs(algo):
    composed = compose([f"algo={algo}"])
    table = (DOCS / "presets.md").read_text(encoding="utf-8").partition(f"### [`{algo}`]")[2]
    blocks = (ROOT / f"conf/algo/{algo}.yaml").read_text(encoding="utf-8").split("- override /")[1:]
    for slot, block in zip(SLOTS, blocks, strict=True):
        outer, *inner = (part.name for part in part_of(composed, slot, composed.raw[slot]).walk() if part.is_option)
        row = re.search(rf"^\| {slot} \|.*", table, re.MULTILINE)[0]
        assert {outer, *re.findall(r"`(\w+)`", row)} == {outer, *inner}
        assert {outer, *inner} <= set(re.findall(r"\w+", block))


@pytest.mark.parametrize(("page", "names"), [("suites.md", NAMES), ("metrics.md", METRICS)])
def test_every_suite_and_metric_has_a_row(page, names):
    text = (DOCS / page).read_text(encoding="utf-8")
    assert [name for name in names if f"\n| `{name}` |" not in text] == []
