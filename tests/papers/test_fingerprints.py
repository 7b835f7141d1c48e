"""The papers' configs and `medley` are still the algorithms that were released."""

import csv

import pytest

from tests.papers.fingerprints import CASES, FILE, REPEATS, RUNS, measure

STANDARD_ERRORS = 4.5  # by chance, one of all the figures lies further out about once in 3,000 orders of the draws


@pytest.mark.parametrize(("algo", "problem"), CASES)
def test_a_short_search_gives_the_released_figures(algo, problem):
    with FILE.open() as file:
        released = {
            row["figure"]: row for row in csv.DictReader(file) if (row["algo"], row["problem"]) == (algo, problem)
        }
    error = STANDARD_ERRORS * ((1 + 1 / REPEATS) / RUNS) ** 0.5
    assert {figure: values.mean() for figure, values in measure(algo, problem, seed=0).items()} == {
        figure: pytest.approx(float(row["mean"]), abs=error * float(row["deviation"]))
        for figure, row in released.items()
    }
