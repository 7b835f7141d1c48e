"""A YAML file as editors save it, and as it arrives when pasted from a web page, a PDF or a chat."""

import io
import re
from itertools import pairwise
from pathlib import Path

from composer.text import marked_encoding

_SPACES = "\u00a0\u2000-\u200a\u202f\u205f\u3000"
_INVISIBLE = "\u00ad\u200b\u200e\u200f\u2060\ufeff\x1a"
_PLAIN_SIGNS = str.maketrans("\uff1a\uff0c\uff3b\uff3d\u2212\u2013", ":,[]--")

# Where a key or a value begins: after the indent and any dashes, or after a colon, a comma or an opening bracket.
_QUOTED = re.compile(r"""(?:^\s*(?:-\s+)*|[:,\[{]\s*)("(?:[^"\\]|\\.)*"|'(?:[^']|'')*')""")
_TYPESET_QUOTES = re.compile(
    r"(?:^|(?<=[ \[{,]))[\u201c\u201e\u2018]([^\u201c\u201d\u2018\u2019]*)[\u201d\u201c\u2019](?= *(?:$|[,\]}:#]))"
)
_KEY = re.compile(r"^( *(?:- +)?[\w./@+~ ]+?)\uff1a *")
_DASH = re.compile(r"^( *)[\u2212\u2013](?= )")
_MINUS = re.compile(r"(?<=[ \[,])[\u2212\u2013](?=\.?\d[\d.e+-]* *(?:$|[,\]#]))|(?<=\de)[\u2212\u2013](?=\d)")
_WIDE_LIST = re.compile(r"(?<= )[\[\uff3b].*[\]\uff3d]")
_FENCE = re.compile(r"```\w*\s*")  # around a block of code in Markdown
_BLOCK = re.compile(r"[:-] +[|>][+\-\d]* *(?: #.*)?$")


def read_yaml_text(path: Path) -> str:
    """Return the file's text, with look-alikes of YAML's own spaces and signs replaced by the real ones.

    Quoted text and block text stay as they are, and so does the numbering of the lines.
    """
    lines, block_indent = [], None
    for line in _decoded(path):
        indent = len(line) - len(line.lstrip())
        if block_indent is None or (line.strip() and indent <= block_indent):
            line = "" if _FENCE.fullmatch(line) else _plain(line)
            block_indent = indent if _BLOCK.search(line) and not line.lstrip().startswith("#") else None
        lines.append(line)
    return "\n".join(_without_tabs(path, lines)) + "\n"


def _decoded(path: Path) -> list[str]:
    """Decode as the first bytes show, or else as UTF-8. Other bytes may stand in comments only."""
    data = path.read_bytes()
    text = data.decode(marked_encoding(data) or "utf-8", errors="replace")
    lines = [line.removesuffix("\n") for line in io.StringIO(text, newline=None)]
    for number, line in enumerate(lines, 1):
        if "\N{REPLACEMENT CHARACTER}" in re.split(r"(?:^|\s)#", line)[0] or "\0" in line:
            raise ValueError(f"{path}, line {number}: this is not UTF-8 text; save the file as UTF-8")
    return lines


def _plain(line: str) -> str:
    """Mend what lies outside a line's quotes."""
    edges = [0, *(edge for match in _QUOTED.finditer(line) for edge in match.span(1)), len(line)]
    parts = [line[start:end] for start, end in pairwise(edges)]
    for place in range(0, len(parts), 2):
        part = re.sub(f"[{_SPACES}]", " ", re.sub(f"[{_INVISIBLE}]", "", parts[place]))
        indent = part[: len(part) - len(part.lstrip())] if place == 0 else ""
        part = indent + part[len(indent) :].replace("\t", " ")
        if place == 0:
            part = _KEY.sub(r"\1: ", _DASH.sub(r"\1-", part))
        part = _WIDE_LIST.sub(lambda match: match[0].translate(_PLAIN_SIGNS), _MINUS.sub("-", part))
        parts[place] = _TYPESET_QUOTES.sub(lambda match: "'" + match[1].replace("'", "''") + "'", part)
    return "".join(parts)


def _without_tabs(path: Path, lines: list[str]) -> list[str]:
    """YAML forbids tabs in an indent. Their meaning is clear as long as no line is indented by spaces instead."""
    content = {number: line for number, line in enumerate(lines, 1) if line.strip() and line.lstrip()[0] != "#"}
    tabbed = [number for number, line in content.items() if line.startswith("\t")]
    if tabbed and any(line.startswith(" ") for line in content.values()):
        raise ValueError(f"{path}, line {tabbed[0]}: indented by a tab where other lines have spaces; use spaces")
    return [re.sub(r"^\s+", lambda indent: indent[0].replace("\t", "    "), line) for line in lines]
