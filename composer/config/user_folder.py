"""A folder of the user's YAML files as a Hydra source."""

import re
from functools import cache
from pathlib import Path

from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra.core.object_type import ObjectType
from hydra.plugins.config_source import ConfigResult
from omegaconf import DictConfig

from composer.config import user_file
from composer.config.folders import CONF, SLOTS, is_shipped_suite
from composer.config.yaml_text import read_yaml_text

# An entry of a defaults list that puts one option inside another, as `- /source@inner: smp` does.
_PART = re.compile(r"- +/\w+@(\w+):")


class UserFolder(FileConfigSource):
    """Reads files as editors save them. Hydra's own source misses the `# @package` line behind a byte-order mark.

    A user's file wins over one of ours with the same name, so that an option which a later release ships cannot take
    the place of theirs. The label then has a mark.
    """

    @staticmethod
    def scheme() -> str:
        return "composer-user"

    def _file(self, config_path: str) -> Path:
        path = Path(self.path, self._normalize_file_name(config_path))
        return path.with_suffix(".yml") if not path.is_file() and path.with_suffix(".yml").is_file() else path

    def is_config(self, config_path: str) -> bool:
        # The folder may belong to the user's own Hydra app, whose `config.yaml` is not meant for us.
        return self._normalize_file_name(config_path) != "config.yaml" and self._file(config_path).is_file()

    def list(self, config_path: str, results_filter: ObjectType | None) -> list[str]:
        short = [] if results_filter == ObjectType.GROUP else Path(self.path, config_path).glob("*.yml")
        named = [name for name in super().list(config_path, results_filter) if not name.endswith(".yml")]
        return sorted({*named, *(path.stem for path in short)})

    def load_config(self, config_path: str) -> ConfigResult:
        name, path = self._normalize_file_name(config_path), self._file(config_path)
        text = read_yaml_text(path)
        # Hydra stops looking for `# @package` at the first ordinary comment.
        header = self._get_header_dict("\n".join(filter(_is_package_line, map(str.strip, text.splitlines()))))
        package = header["package"] or name.rpartition("/")[0] or "_global_"
        parts = {*_shipped_parts(), *_PART.findall(text)}
        config = user_file.parse(path, text, is_global=package == "_global_", groups=(*SLOTS, "suite"), parts=parts)
        if any(str(entry).removesuffix(".yaml") in _own_names(name) for entry in config.get("defaults") or ()):
            raise ValueError(
                f"{path} names itself under `defaults`: to build on composer's file, give yours another name"
            )
        if package == "suite":
            if not {"defaults", "tasks", "name"} & set(config):
                raise ValueError(f"{path} names no problems: give it `tasks: my_file.py:tasks` or `defaults: [cplx]`")
            _complete_suite(config, path.stem)
        return ConfigResult(config=config, path=self.full_path(), provider=self.provider, header=header)


def _own_names(name: str) -> tuple[str, str]:
    """The ways in which a `defaults` list in the file `name` could name that very file."""
    option = name.removesuffix(".yaml")
    return option.rpartition("/")[2], f"/{option}"


def _is_package_line(line: str) -> bool:
    return line.startswith("#") and line.lstrip("# ").startswith("@package ")


@cache
def _shipped_parts() -> frozenset[str]:
    files = (path for slot in SLOTS for path in (CONF / slot).glob("*.yaml"))
    return frozenset(name for path in files for name in _PART.findall(path.read_text(encoding="utf-8")))


def _complete_suite(config: DictConfig, stem: str) -> None:
    """Note which of our suites a user's suite builds on, and name one with tasks of its own after its file."""
    if "tasks" in config and "defaults" not in config:
        config.defaults = ["custom", "_self_"]
    parents = [str(entry).rpartition("/")[2].removesuffix(".yaml") for entry in config.get("defaults") or ()]
    base = next(filter(is_shipped_suite, reversed(parents)), None)
    if base not in (None, "custom"):
        config.setdefault("base", base)
    elif ("tasks" in config or base) and "name" not in config and not is_shipped_suite(stem):
        config.name = stem
