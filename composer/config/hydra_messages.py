"""Hydra's and OmegaConf's errors as messages of one line."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from hydra.errors import HydraException, MissingConfigException, OverrideParseException
from omegaconf import DictConfig
from omegaconf.errors import ConfigAttributeError, ConfigKeyError, OmegaConfBaseException

from composer.config.options import distinct_and_variants
from composer.validation import suggest


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn Hydra's and OmegaConf's errors into a `ValueError` of one line."""
    try:
        yield
    except (HydraException, OmegaConfBaseException) as error:
        raise ValueError(hydra_message(error)) from None
    except ValueError as error:
        if not str(error).startswith("Config group override must be"):
            raise
        raise ValueError("a slot, algo or suite takes the name of an option, such as source=none") from None


def hydra_message(error: BaseException) -> str:
    """Hydra's message without its search path, and without its advice to add a key with `+`."""
    text, cause = str(error), error.__cause__
    if isinstance(error, MissingConfigException) and error.options and error.missing_cfg_file:
        group, _, option = error.missing_cfg_file.rpartition("/")
        return f"unknown {group} {option!r}: {suggest(option, *distinct_and_variants(group, error.options))}"
    if isinstance(error, OverrideParseException):
        return f"cannot read {error.override!r}: write key=value, and quote a value that has spaces or commas"
    if isinstance(cause, ConfigAttributeError | ConfigKeyError) and (
        match := re.match("Could not override '(.*)'", text)
    ):
        siblings = cause.parent_node if isinstance(cause.parent_node, DictConfig) else ()
        return f"unknown key {match[1]!r}: {suggest(str(cause.key), [key for key in siblings if key != 'hydra'])}"
    if match := re.match("Ambiguous value for argument '(.*)'", text):
        return f'{match[1]} has several values: add -m to sweep over them, or quote a list, as "key=[a,b]"'
    if match := re.match(r"In '((algo|control|experiment)/.*?)': Could not override '\w+@\2\.", text):
        return f"{match[1]}.yaml must begin with the line `# @package _global_`"
    text = text.partition("Config search path:")[0].strip()
    if cause is not None and (not text or text.startswith("Error merging override")):
        text = f"{text}: {cause}".removeprefix(": ")
    lines = [line.strip() for line in text.splitlines()]
    where = next((line.removeprefix("full_key: ") + ": " for line in lines if line.startswith("full_key: ")), "")
    noise = ("full_key:", "object_type=", "reference_type=", "To append to your")
    return where + " ".join(line for line in lines if line and not line.startswith(noise))
