"""The manual's snippets run, its links lead somewhere, and its catalogue is complete."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from composer.results import find_folders
from tests.support import ALGOS, OPTIONS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SMALL = ["runs=2", "budget=200", "history_points=2", "workers=1"]
# These commands are this test run, or have tests of their own.
NOT_RUN = ("scripts/test", "scripts/bench", "source ", "pip ", "mlflow ui")


def run(folder, *arguments):
    environment = {**os.environ, "MPLBACKEND": "agg"}
    done = subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/own_components.md",
        "docs/python.md",
        "docs/variables.md",
        "docs/stopping.md",
        "docs/simulators.md",
        "docs/example.md",
    ],
)
def test_the_snippets_run(page, tmp_path):
    blocks = re.findall(r"```(\w+)\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    program, commands = [], []
    for language, text in blocks:
        if named := re.match(r"# (\S+\.(?:py|yaml))\n", text):
            (tmp_path / named[1]).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / named[1]).write_text(text)
        elif language == "python":
            program.append(text)
        elif language == "bash":
            commands += [line for line in text.replace("\\\n", "").splitlines() if not line.startswith(NOT_RUN)]
    assert program
    (tmp_path / "my_file.py").write_text(program[0])
    run(tmp_path, "-c", "\n".join(program))

    for command in commands:
        python, *arguments = shlex.split(command.replace("scripts/run", "python -m composer"), comments=True)
        assert python == "python"
        if arguments[1] == "composer":
            arguments += SMALL if "custom" in command or "problems=" in command else [*SMALL, "problems=[CPLX1]"]
        run(tmp_path, *arguments)

    # Two jobs of a sweep that are one algorithm under two labels end with the same genes.
    swept = [folder.result("CPLX1").x.tobytes() for folder in find_folders(tmp_path / "sweeps/sources")]
    assert len(set(swept)) == len(swept) == (4 if page == "README.md" else 0)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_pages_and_headings_that_exist(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_catalogue_lists_every_option_and_the_manual_every_preset():
    sections = re.split(r"^## ", (ROOT / "docs/components.md").read_text(encoding="utf-8"), flags=re.MULTILINE)
    for slot, options in OPTIONS.items():
        (section,) = [text for text in sections if text.startswith(f"`{slot}`")]
        assert sorted(re.findall(r"^\| `(\w+)`", section, re.MULTILINE)) == options
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert [algo for algo in ALGOS if f"`{algo}`" not in manual] == []
