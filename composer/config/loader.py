"""Compose a config without Hydra's global instance, so that it also works inside a user's Hydra app."""

import copy
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_search_path_impl import ConfigSearchPathImpl
from hydra._internal.sources_registry import SourcesRegistry
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.core.plugins import Plugins
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from composer.config.folders import CONF, UserFolder
from composer.config.messages import hydra_message
from composer.config.typed import typed


@dataclass(frozen=True)
class Composed:
    """A config as plain data, with the option that was chosen in each group."""

    raw: dict[str, Any]
    """With its interpolations still in place."""
    choices: dict[str, str | None]
    folders: tuple[str, ...] = ()
    namesakes: tuple[str, ...] = ()
    """The user's files that `compose` read in place of ours of the same name, such as `source/rmp`."""

    @classmethod
    def from_hydra(cls, config: DictConfig, hydra: Any, folders: tuple[str, ...]) -> "Composed":
        raw = {str(key): value for key, value in _plain(config, resolve=False).items() if key != "hydra"}
        return cls(raw, dict(hydra.runtime.choices), folders)

    def resolved(self) -> dict[str, Any]:
        with plain_errors():
            return typed(_plain(OmegaConf.create(self.raw), resolve=True))

    def refers_to(self, key: str) -> bool:
        """Whether an interpolation reads this top-level key."""
        return re.search(rf"\$\{{{re.escape(key)}[.}}]", repr(self.raw)) is not None


def _plain(config: DictConfig, *, resolve: bool) -> Any:
    return OmegaConf.to_container(config, resolve=resolve, throw_on_missing=resolve)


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


def quoted(text: str) -> str:
    """Text as the value of an override."""
    return QuotedString(text, Quote.single).with_quotes()


def search_path(folders: Sequence[str]) -> ConfigSearchPathImpl:
    Plugins.instance()  # registers Hydra's own sources, and the launchers' configs
    SourcesRegistry.instance().register(UserFolder)
    path = ConfigSearchPathImpl()
    path.append("hydra", "pkg://hydra.conf")
    for folder in folders:
        path.append("user", f"{UserFolder.scheme()}://{folder}")
    path.append("main", f"file://{CONF}")
    path.append("schema", "structured://")
    return path


class _Loader(ConfigLoaderImpl):
    """Hydra would hold our `config.yaml` to a schema that the caller's own app has stored under the name `config`."""

    namesakes: tuple[str, ...] = ()

    def _load_single_config(self, default: Any, repo: Any) -> Any:
        name = default.config_path.removesuffix(".yaml")
        if not name.startswith("hydra/"):
            loaded = repo.load_config(config_path=default.config_path)
            loaded.is_schema_source = True
            if loaded.provider == "user" and (CONF / f"{name}.yaml").is_file():
                self.namesakes += (name,)
        return super()._load_single_config(default, repo)


@contextmanager
def _version_base() -> Iterator[None]:
    base = version.VersionBase.instance()
    callers = base.version_base
    version.setbase("1.3")
    try:
        yield
    finally:
        base.version_base = callers


def compose(overrides: Sequence[str] = (), folders: tuple[str, ...] = ()) -> Composed:
    """Compose `conf/config.yaml` with overrides as the command line takes them, and the user's config folders."""
    # A user's files may be edited between two calls; ours are not.
    return _compose(tuple(overrides), folders) if folders else copy.deepcopy(_compose_ours(tuple(overrides)))


def _compose(overrides: tuple[str, ...], folders: tuple[str, ...] = ()) -> Composed:
    with plain_errors(), _version_base():
        loader = _Loader(search_path(folders))
        config = loader.load_configuration("config", list(overrides), RunMode.RUN, from_shell=False)
    return replace(Composed.from_hydra(config, config.hydra, folders), namesakes=loader.namesakes)


_compose_ours = lru_cache(maxsize=256)(_compose)
