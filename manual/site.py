"""Build the manual's site into build/manual/site, and fail on any warning: `python -m manual.site`."""

import shutil
import subprocess
import sys
from pathlib import Path

from manual import DOCS, ROOT

BUILD = ROOT / "build/manual"


def stage() -> None:
    """Gather the pages, the theme's files and the config in a new folder. The README becomes the home page."""
    shutil.rmtree(BUILD, ignore_errors=True)
    shutil.copytree(DOCS, BUILD / "docs")
    shutil.copytree(Path(__file__).with_name("theme"), BUILD / "docs/theme")
    shutil.copy(Path(__file__).with_name("zensical.toml"), BUILD)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    (BUILD / "docs/index.md").write_text(readme.replace("](docs/", "]("), encoding="utf-8")


def main() -> int:
    stage()
    command = [sys.executable, "-m", "zensical", "build", "--strict"]
    done = subprocess.run(command, cwd=BUILD, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    print(done.stdout, end="")
    # A fault in a docstring is only logged, also in strict mode.
    if done.returncode or "warning" in done.stdout.lower() or "griffe:" in done.stdout:
        return 1
    print(f"Open {(BUILD / 'site/index.html').as_uri()}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
