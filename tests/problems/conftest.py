from functools import cache

import pytest

from composer.problems import load_suite
from composer.problems.data import DataError

suite_of = cache(load_suite)


@pytest.fixture(autouse=True)
def offline(monkeypatch):
    monkeypatch.setenv("COMPOSER_OFFLINE", "1")


@pytest.fixture
def load():
    """A problem by suite and name. The test is skipped if its data is not on this machine."""

    def problem(suite, name, **variant):
        try:
            return suite_of(suite, **variant)[name]
        except DataError as error:
            if "is missing" not in str(error):
                raise
            pytest.skip(f"set COMPOSER_DATA to run this: {error}")

    return problem
