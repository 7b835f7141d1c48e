"""Config keys, parameters and arguments are all checked in one way."""

from fractions import Fraction
from typing import Literal

import numpy as np
import pytest

from composer.validation import Finite, Flag, Name, Number, NumberFrom0, Text, Whole, WholeFrom1, check


@pytest.mark.parametrize(
    ("kind", "given", "read"),
    [
        (Whole, 1e5, 100_000),
        (Whole, 1e30, int(1e30)),
        (WholeFrom1 | None, np.int32(3), 3),
        (WholeFrom1 | None, None, None),
        (Number, 2, 2.0),
        (Number, np.float32(0.5), 0.5),
        (Number, Fraction(1, 4), 0.25),
        (NumberFrom0, np.inf, np.inf),
        (Flag, np.True_, True),
        (Text, 7, "7"),
        (Name, "e\u0301", "\u00e9"),
    ],
)
def test_a_value_comes_back_in_its_proper_type(kind, given, read):
    value = check("key", given, kind)
    assert value == read and type(value) is type(read)


@pytest.mark.parametrize(
    ("kind", "given", "message"),
    [
        *((WholeFrom1 | None, given, f"a whole number, not {given!r}") for given in (True, "3", 2.5, np.inf, np.nan)),
        *((NumberFrom0, given, f"a number, not {given!r}") for given in (True, "3", None, np.nan, [1])),
        (WholeFrom1, 0, "at least 1, not 0"),
        (Finite, np.inf, "finite, not inf"),
        (Flag, 1, "true or false, not 1"),
        (Text, "", "text, not ''"),
        (Text, False, "text, not False"),
        (Literal["raise", "skip"], "skp", "'raise' or 'skip', not 'skp'; did you mean skip?"),
    ],
)
def test_an_error_names_the_key_the_value_and_what_it_must_be(kind, given, message):
    with pytest.raises(ValueError) as error:
        check("key", given, kind)
    assert str(error.value) == f"key must be {message}"


def test_a_fault_in_one_item_is_not_told_as_a_fault_of_the_whole():
    with pytest.raises(ValueError, match=r"key: \[1, 0\] is not allowed; it should be greater than or equal to 1"):
        check("key", [1, 0], list[WholeFrom1])
