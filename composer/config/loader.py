"""From overrides to a config. Hydra is imported only where it is needed."""

from collections.abc import Sequence

from composer.config.composed import Composed
from composer.config.shipped import compose_shipped


def compose(overrides: Sequence[str] = (), folders: tuple[str, ...] = ()) -> Composed:
    """Compose `conf/config.yaml` with overrides as the command line takes them, and the user's config folders."""
    if not folders:
        return compose_shipped(overrides)
    from composer.config.with_hydra import compose_with_hydra

    # A user's files may be edited between two calls, so nothing is kept.
    return compose_with_hydra(overrides, folders)[0]


def quoted(text: str) -> str:
    """Text as the value of an override."""
    if "'" not in text and "\\" not in text:
        return f"'{text}'"
    from hydra.core.override_parser.types import Quote, QuotedString

    return QuotedString(text, Quote.single).with_quotes()
