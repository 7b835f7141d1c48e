"""Break text into lines by its printed width, for figures and LaTeX tables."""

import re
from collections.abc import Callable, Iterator

# A word that is too long for a line is broken after one of these signs if possible.
_SYLLABLES = re.compile(r"[^-_/=.,]+[-_/=.,]*|[-_/=.,]+")


def wrap(text: str, limit: float, measure: Callable[[str], float]) -> list[str]:
    """Return the lines of `text`, none of which is wider than `limit` by `measure`, unless it is one character."""
    if measure(text) <= limit:
        return [text]
    lines = [""]
    for word in text.split():
        for place, piece in enumerate(_pieces(word, limit, measure)):
            longer = lines[-1] + " " * bool(lines[-1] and not place) + piece
            if lines[-1] and measure(longer) > limit:
                lines.append(piece)
            else:
                lines[-1] = longer
    return lines


def _pieces(word: str, limit: float, measure: Callable[[str], float]) -> Iterator[str]:
    for syllable in [word] if measure(word) <= limit else _SYLLABLES.findall(word):
        yield from [syllable] if measure(syllable) <= limit else syllable
