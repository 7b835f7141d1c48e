"""Folders of YAML files as Hydra sources: ours, and the user's."""

import codecs
import io
import os
from collections.abc import Iterable
from pathlib import Path

import yaml
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra.plugins.config_source import ConfigResult
from omegaconf import DictConfig, OmegaConf

_PACKAGE = Path(__file__).resolve().parents[1]
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"


class UserFolder(FileConfigSource):
    """Reads files as editors save them, and refuses one that has the name of ours.

    Hydra's own source misses the `# @package` line behind a byte-order mark, and passes over a namesake in silence.
    """

    @staticmethod
    def scheme() -> str:
        return "composer-user"

    def is_config(self, config_path: str) -> bool:
        # The folder may belong to the user's own Hydra app, whose `config.yaml` is not meant for us.
        return self._normalize_file_name(config_path) != "config.yaml" and super().is_config(config_path)

    def load_config(self, config_path: str) -> ConfigResult:
        name = self._normalize_file_name(config_path)
        path = Path(self.path, name)
        if (CONF / name).is_file():
            raise ValueError(f"{path} has the name of one of composer's own configs: rename it")
        text = read_text(path)
        try:
            config = OmegaConf.load(io.StringIO(text))
        except yaml.MarkedYAMLError as error:
            line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
            raise ValueError(f"{path}{line}: not valid YAML: {error.problem}") from None
        except (yaml.YAMLError, OSError) as error:
            raise ValueError(f"{path}: not valid YAML: {error}") from None
        if not isinstance(config, DictConfig):
            raise ValueError(f"{path} must hold `key: value` lines, not a list")
        # Hydra stops looking for `# @package` at the first ordinary comment.
        header = self._get_header_dict("\n".join(line for line in text.splitlines() if _is_package_line(line)))
        return ConfigResult(config=config, path=self.full_path(), provider=self.provider, header=header)


def _is_package_line(line: str) -> bool:
    return line.startswith("#") and line.lstrip("# \t").startswith("@package ")


def read_text(path: Path) -> str:
    """Decode by the byte-order mark, or else as UTF-8. Other bytes may stand in comments only."""
    data = path.read_bytes()
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    else:
        encoding = "utf-8-sig"
    lines = io.StringIO(data.decode(encoding, errors="replace"), newline=None).readlines()
    for number, line in enumerate(lines, 1):
        content = "" if line.startswith("#") else line.partition(" #")[0]
        if "\N{REPLACEMENT CHARACTER}" in content or "\0" in line:
            raise ValueError(f"{path}, line {number}: this is not UTF-8 text; save the file as UTF-8")
    return "".join(lines)


def user_folders(folders: Iterable[str | os.PathLike[str]]) -> tuple[str, ...]:
    """Absolute paths of folders that exist."""
    paths = [Path(folder).expanduser().resolve() for folder in folders]
    for path in paths:
        if not path.is_dir():
            raise ValueError(f"the config folder {path} does not exist")
    return tuple(str(path) for path in paths if path != CONF)
