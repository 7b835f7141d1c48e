"""The official files, known by a hash of their numbers, so that copies in any layout are checked alike."""

import hashlib
import io
import re
from functools import cache
from importlib import resources
from math import prod
from typing import NamedTuple

import numpy as np

from composer.problems.checks import Array
from composer.text import marked_encoding

# A MATLAB file holds arrays by name. A text file holds one array, under the name "".
Variables = dict[str, Array]


class Official(NamedTuple):
    shape: tuple[int, ...]
    digest: str


class DamagedError(Exception):
    """The content is not the official one. The message says how, to follow a file's name."""


@cache
def official() -> dict[str, Official]:
    """Every file that a suite reads, by its path in the data folder."""
    lines = resources.files(__package__).joinpath("checksums.txt").read_text(encoding="ascii").splitlines()
    rows = (line.split() for line in lines if not line.startswith("#"))
    return {name: Official(tuple(map(int, shape.split("x"))), digest) for name, shape, digest in rows}


def digest(numbers: Array) -> str:
    # Adding zero makes -0.0 and 0.0 the same bytes.
    return hashlib.sha256((numbers + 0.0).astype("<f8").tobytes()).hexdigest()[:32]


def verified(name: str, content: bytes, *, matlab: bool) -> Variables:
    """The numbers in `content`, if they are those of the official file `name`."""
    variables = _matlab(content) if matlab else {"": _text(content)}
    numbers = np.concatenate([np.empty(0), *(variables[key].ravel() for key in sorted(variables))])
    shape, expected = official()[name]
    if len(numbers) != prod(shape):
        how = "truncated" if len(numbers) < prod(shape) else "altered"
        raise DamagedError(f"is {how}: it holds {len(numbers)} numbers, not {prod(shape)}")
    if digest(numbers) != expected:
        raise DamagedError("is altered: its numbers are not the official ones")
    return variables if name.endswith(".mat") else {"": numbers.reshape(shape)}


def as_text(array: Array) -> bytes:
    return "".join(" ".join(map(repr, row)) + "\n" for row in np.atleast_2d(array).tolist()).encode()


def _text(content: bytes) -> Array:
    text = content.decode(marked_encoding(content) or "utf-8", errors="replace")
    words = re.sub('[,;"\ufeff\x1a]', " ", text).split()
    try:
        return np.array(words, dtype=np.float64)
    except ValueError as error:
        raise DamagedError(f"is altered: {str(error)[:80]}") from None


def _matlab(content: bytes) -> Variables:
    from scipy.io import loadmat

    try:
        found = loadmat(io.BytesIO(content))
        # Whole numbers are stored as uint8, which would wrap around in arithmetic.
        return {key: np.array(value, dtype=np.float64) for key, value in found.items() if not key.startswith("__")}
    except Exception as error:  # SciPy raises half a dozen kinds, depending on where the file breaks off.
        raise DamagedError(f"is truncated or altered: it cannot be read as a MATLAB file ({error})") from None
