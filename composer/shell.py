"""Commands that we print for the user to paste, written for this system's shell."""

import re
import shlex
import sys
from pathlib import Path

WINDOWS = sys.platform == "win32"


def quote(word: object) -> str:
    """Return one argument as sh, bash and zsh read it, or on Windows as cmd and PowerShell do."""
    text = str(word)
    if not WINDOWS:
        # zsh takes a word that begins with = for the path of a command.
        return f"'{text}'" if text.startswith("=") and shlex.quote(text) == text else shlex.quote(text)
    if re.fullmatch(r"[\w./\\:=+-]+", text):
        return text
    # Backslashes count double before a quote, the closing one included.
    return '"' + re.sub(r'(\\*)("|\Z)', lambda match: match[1] * 2 + match[2] * 2, text) + '"'


def python_command(*arguments: object, environment: dict[str, str] | None = None) -> str:
    """Return the line that runs this interpreter, whether or not its virtual environment is active.

    The variables of `environment` are left out on Windows, whose two shells share no way to set one.
    """
    python = Path(sys.executable)
    if Path.cwd() in python.parent.parents:
        python = python.relative_to(Path.cwd())
    words = [quote(word) for word in (python, *arguments)]
    if WINDOWS:
        # PowerShell prints a quoted word instead of running it. Both shells run one that is quoted only inside.
        return " ".join([re.sub(r'^"(\w:\\|[\w.\\]+)(.*)', r'\1"\2', words[0]), *words[1:]])
    return " ".join([*(f"{name}={quote(value)}" for name, value in (environment or {}).items()), *words])
