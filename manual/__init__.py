"""The tools that make and check the manual in docs/. They are not part of the package."""

from pathlib import Path

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
