"""Printed commands can be pasted into the shells of Linux, macOS and Windows."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from composer import shell
from composer.cli.main import main

ROOT = Path(__file__).parents[1]
WORDS = ["problems=[CPLX1]", "out=my (1) $HOME", "it's", "=a", "*", "~", "a!b", "résultats", 'say "x"', ""]


@pytest.mark.parametrize("name", ["sh", "bash", "zsh"])
def test_a_posix_shell_passes_each_word_on_unchanged(name):
    if not shutil.which(name):
        pytest.skip(f"{name} is not installed")
    program = "import json, os, sys; print(json.dumps([os.environ['MINE'], *sys.argv[1:]]))"
    line = shell.python_command("-c", program, *WORDS, environment={"MINE": "a b"})
    assert json.loads(subprocess.run([name, "-c", line], capture_output=True, check=True).stdout) == ["a b", *WORDS]


def test_windows_gets_double_quotes_and_a_program_that_powershell_runs(monkeypatch):
    monkeypatch.setattr(shell, "WINDOWS", True)
    monkeypatch.setattr(sys, "executable", r"C:\Program Files\Python\python.exe")
    line = shell.python_command(r"sweeps\first", "my runs\\", "out=a&b", "problems=[A,B]", environment={"A": "1"})
    assert line == r'C:\"Program Files\Python\python.exe" sweeps\first "my runs\\" "out=a&b" "problems=[A,B]"'


def test_no_command_in_the_help_or_the_manual_leaves_a_bracket_for_zsh_to_expand(capsys):
    main(["--help"])
    pages = {page.name: page.read_text(encoding="utf-8") for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]}
    commands = [
        (name, command)
        for name, text in {"--help": capsys.readouterr().out, **pages}.items()
        for command in re.findall(
            r"(?:(?<=^)|(?<=`)|(?<=^  ))(?:python -m|scripts/\w+|pip install|algo=|suite=|problems=|metrics=)[^`#\n]*",
            text.replace("\\\n", ""),
            re.MULTILINE,
        )
    ]
    assert len(commands) > 40
    bare = [each for each in commands if re.search(r"[=.]\[|=\w+\(", re.sub(r"'[^']*'|\"[^\"]*\"", "", each[1]))]
    assert bare == []
