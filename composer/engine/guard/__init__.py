"""Checks around every call to a component from outside the package. Shipped components are checked by their tests."""

from composer.engine.guard.calls import guard, outside

__all__ = ["guard", "outside"]
