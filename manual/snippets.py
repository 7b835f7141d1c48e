"""Follow a page of the manual as a reader would: save its files, and run its Python and its commands in order."""

import logging
import re
import shlex
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module, invalidate_caches
from pathlib import Path
from types import ModuleType

# A fenced block, or else code within a sentence that starts as a command does.
_CODE = re.compile(
    r"^```(?P<language>\w*)(?P<info>[^\n]*)\n(?P<text>.*?)^```"
    r"|`(?P<inline>(?:python |pip |mlflow |pdflatex |scripts/\w+(?=[ `]))[^`]*)`",
    re.DOTALL | re.MULTILINE,
)
_FILE_COMMENT = re.compile(r"(?:# @package \S+\n)?# (\S+\.(?:py|yaml))\b")
# Pages ask the reader to save their first snippet under this name.
FIRST_SNIPPET = "my_file.py"


@dataclass(frozen=True)
class Snippet:
    """A piece of code on a page.

    Args:
        language: its block's language. Each line of a `bash` block is a snippet of its own, and `text` is output.
        text: the code.
        file: the name under which the reader saves it, from its first comment or its block's `title="..."`.
    """

    language: str
    text: str
    file: str | None = None


def snippets(page: Path) -> Iterator[Snippet]:
    """The code of a page, in order."""
    for match in _CODE.finditer(page.read_text(encoding="utf-8")):
        if match["inline"]:
            yield Snippet("bash", " ".join(match["inline"].split()))
        elif match["language"] == "bash":
            yield from (Snippet("bash", line) for line in match["text"].replace("\\\n", "").splitlines() if line)
        else:
            named = _FILE_COMMENT.match(match["text"]) or re.search(r'title="(.*?)"', match["info"])
            yield Snippet(match["language"], match["text"], named[1] if named else None)


def run_command(words: list[str]) -> None:
    """Run `python -m composer` or `python -m composer.report` in this process, which spares the start-up."""
    modules = {"composer": "composer.cli.main", "composer.report": "composer.report.__main__"}
    if words[:2] != ["python", "-m"] or words[2] not in modules:
        raise ValueError(f"{shlex.join(words)} is not a command of composer")
    handlers, level = logging.root.handlers[:], logging.root.level
    try:
        code = import_module(modules[words[2]]).main(words[3:])
    finally:  # Hydra sets up logging for a sweep.
        logging.root.handlers[:] = handlers
        logging.root.setLevel(level)
    if code:
        raise RuntimeError(f"{shlex.join(words)} ended with exit code {code}")


def follow(page: Path, run: Callable[[list[str]], None] = run_command) -> dict[str, object]:
    """Follow a page in the working directory, and return the variables that its Python leaves.

    Args:
        page: the Markdown file.
        run: gets the words of each command.
    """
    folder, script, search_path = Path.cwd(), ModuleType("__main__"), list(sys.path)
    sys.path.insert(0, str(folder))
    try:
        for snippet in snippets(page):
            if snippet.file:
                _save(folder / snippet.file, snippet.text)
            elif snippet.language == "python":
                if not (folder / FIRST_SNIPPET).exists():
                    _save(folder / FIRST_SNIPPET, snippet.text)
                exec(compile(snippet.text, f"<{page.name}>", "exec"), vars(script))
            elif snippet.language == "bash":
                run(shlex.split(snippet.text, comments=True))
            elif snippet.language != "text":
                raise ValueError(f"{page.name}: a block of {snippet.language!r} cannot run unless it names its file")
    finally:  # The next page may have a module of the same name.
        sys.path[:] = search_path
        for name, module in list(sys.modules.items()):
            if str(getattr(module, "__dict__", {}).get("__file__")).startswith(str(folder)):
                del sys.modules[name]
    return vars(script)


def _save(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    invalidate_caches()
