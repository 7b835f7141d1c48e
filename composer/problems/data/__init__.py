"""Benchmark data. It belongs to others, so the package ships only checksums, and finds or fetches the files."""

from composer.problems.data.lookup import DataError, read, read_variables

__all__ = ["DataError", "read", "read_variables"]
