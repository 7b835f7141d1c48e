"""Compose a config without Hydra's global instance, so that it also works inside a user's Hydra app."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_search_path_impl import ConfigSearchPathImpl
from hydra._internal.sources_registry import SourcesRegistry
from hydra.core.plugins import Plugins
from hydra.types import RunMode

from composer.config.composed import Composed
from composer.config.folders import CONF
from composer.config.hydra_messages import plain_errors
from composer.config.user_folder import UserFolder


def compose_with_hydra(overrides: Sequence[str], folders: tuple[str, ...] = ()) -> tuple[Composed, bool]:
    """Return the config, and whether all of it came from our own files."""
    with plain_errors(), _version_base():
        loader = _Loader(search_path(folders))
        config = loader.load_configuration("config", list(overrides), RunMode.RUN, from_shell=False)
    return replace(Composed.from_hydra(config, config.hydra, folders), namesakes=loader.namesakes), loader.only_ours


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
    only_ours = True

    def _load_single_config(self, default: Any, repo: Any) -> Any:
        name = default.config_path.removesuffix(".yaml")
        if not name.startswith("hydra/"):
            loaded = repo.load_config(config_path=default.config_path)
            loaded.is_schema_source = True
            self.only_ours = self.only_ours and loaded.provider == "main"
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
