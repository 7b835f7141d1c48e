"""One of the user's config files, read as its writer meant it or refused with the line."""

import io
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import yaml
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

_SECTIONS = ("tracking", "hydra")


def parse(path: Path, text: str, *, is_global: bool, groups: Collection[str], parts: Collection[str]) -> DictConfig:
    """Turn a file's text into its config.

    Args:
        path: the file, for messages.
        text: its content.
        is_global: whether its keys lie at the top of the job's config, as those of a preset or an experiment do.
        groups: the config groups whose option fills a section of the same name, such as `source` and `suite`.
        parts: the keys under which one component holds another, such as `inner`.
    """
    try:
        root = yaml.compose(text, yaml.SafeLoader)
        if isinstance(root, yaml.SequenceNode):
            raise ValueError(f"{path} must hold `key: value` lines, not a list")
        if isinstance(root, yaml.ScalarNode) and root.value:
            raise ValueError(f"{path} must hold `key: value` lines, with a space after each colon")
        if isinstance(root, yaml.MappingNode):
            _drop_empty(root, {"defaults", *((*groups, *_SECTIONS) if is_global else ())}, parts)
            if is_global:
                _check_sections(path, root, groups)
                _join_swept_lists(root)
            _read_leading_zeros_as_decimal(root)
            return _config(path, root)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise ValueError(f"{path}{line}: not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise ValueError(f"{path}: not valid YAML: {error}") from None
    return OmegaConf.create({})


def _config(path: Path, root: yaml.MappingNode) -> DictConfig:
    for node in _nodes(root):
        if isinstance(node, yaml.MappingNode):
            keys = [key for key, _ in node.value if isinstance(key, yaml.ScalarNode) and key.value != "<<"]
            for place, key in enumerate(keys):
                if any(key.value == earlier.value for earlier in keys[:place]):
                    raise ValueError(f"{path}, line {key.start_mark.line + 1}: the key {key.value} is set twice")
    try:
        # OmegaConf's own reader knows numbers that plain YAML takes for text, such as 1e5.
        config = OmegaConf.load(io.StringIO(yaml.serialize(root, Dumper=yaml.SafeDumper)))
    except (OmegaConfBaseException, yaml.YAMLError) as error:
        raise ValueError(f"{path}: {str(error).splitlines()[0]}") from None
    assert isinstance(config, DictConfig)
    return config


def _nodes(root: yaml.Node) -> Iterator[yaml.Node]:
    """Every node once, however many aliases lead to it."""
    seen, waiting = set(), [root]
    while waiting:
        if id(node := waiting.pop()) not in seen:
            seen.add(id(node))
            yield node
            if isinstance(node, yaml.CollectionNode):
                waiting += [part for item in node.value for part in (item if isinstance(item, tuple) else [item])]


def _child(node: Any, *keys: str) -> Any:
    for name in keys:
        pairs = node.value if isinstance(node, yaml.MappingNode) else ()
        node = next((value for key, value in pairs if key.value == name), None)
    return node


def _is_empty(node: yaml.Node) -> bool:
    return isinstance(node, yaml.ScalarNode) and node.tag.endswith(":null") and not node.value


def _drop_empty(root: yaml.MappingNode, sections: Collection[str], parts: Collection[str]) -> None:
    """A section whose lines were deleted or commented out sets nothing. YAML would replace all of it with null."""
    hydras = (_child(root, "hydra"), _child(root, "hydra", "sweeper")) if "hydra" in sections else ()
    for node in _nodes(root):
        if isinstance(node, yaml.MappingNode):
            names = {*parts, *(sections if node is root else ())}
            node.value = [
                (key, value)
                for key, value in node.value
                if not (_is_empty(value) and (node in hydras or str(key.value) in names))
            ]


def _check_sections(path: Path, root: yaml.MappingNode, groups: Collection[str]) -> None:
    for key, value in root.value:
        if not isinstance(value, yaml.ScalarNode) or "${" in value.value:
            continue
        where = f"{path}, line {value.start_mark.line + 1}"
        if key.value in (*groups, *_SECTIONS) and ":" in value.value:
            raise ValueError(f"{where}: write a space after the colon of {value.value.split()[0]}")
        if key.value in (*groups, "algo", "control") and not value.tag.endswith(":null"):
            line = f"- override /{key.value}: {value.value}"
            raise ValueError(f"{where}: to choose an option, write `{line}` under `defaults:`")


def _join_swept_lists(root: yaml.MappingNode) -> None:
    """Hydra takes a sweep's values as `a,b` only. A YAML list can mean nothing else, unless the key takes lists."""
    params = _child(root, "hydra", "sweeper", "params")
    for place, (key, values) in enumerate(params.value if isinstance(params, yaml.MappingNode) else ()):
        if isinstance(values, yaml.SequenceNode) and values.value:
            words = [_spelt(item) for item in values.value]
            is_one_list = key.value in ("problems", "metrics") and not words[0].startswith("[")
            text = _spelt(values) if is_one_list else ",".join(words)
            params.value[place] = (key, yaml.ScalarNode("tag:yaml.org,2002:str", text, style='"'))


def _spelt(node: yaml.Node) -> str:
    return f"[{','.join(map(_spelt, node.value))}]" if isinstance(node, yaml.SequenceNode) else str(node.value)


def _read_leading_zeros_as_decimal(root: yaml.Node) -> None:
    """YAML 1.1 reads `seed: 010` as 8, where the command line and YAML 1.2 do not."""
    for node in _nodes(root):
        if node.tag.endswith(":int") and re.fullmatch(r"[+-]?0\d+", str(node.value)):
            node.value = str(int(node.value))
