"""Runs one component on awkward problems, and names what fails."""

from composer.checker.check import check_component

__all__ = ["check_component"]
