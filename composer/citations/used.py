"""Which papers a job rests on: those of its preset, its options, its components and its suite."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from composer.citations.reference import Reference, read_references
from composer.config.components import locate, targets
from composer.config.composed import Composed
from composer.config.folders import SLOTS
from composer.config.header import read_header

if TYPE_CHECKING:
    from composer.results.manifest import Manifest


def papers_used(manifest: "Manifest") -> list[Reference]:
    """Return the papers of a stored job, each once: its preset's first, and its suite's last.

    A job records them when it begins. For an older folder they are looked up among the shipped files and classes,
    which imports torch. A user's class is never imported on a stored file's word.
    """
    if manifest.papers is not None:
        return read_references(manifest.papers)
    entries = list(read_header("algo", manifest.algo).papers)
    for slot, option in manifest.slots.items():
        entries += read_header(slot, option).papers
        for target in targets(manifest.config.get(slot)):
            if str(target).startswith("composer.components."):
                with suppress(ValueError):
                    entries += getattr(locate(slot, target), "papers", ())
    return _each_once(read_references([*entries, *read_header("suite", manifest.suite).papers]))


def name_in_paper(manifest: "Manifest") -> str | None:
    """Return the name that a stored job's preset has in its paper, such as "MMTEA-DTS", or None if it has none.

    It names the preset `manifest.algo` alone. The rest of the job's label says what was changed.
    """
    return read_header("algo", manifest.algo).name if manifest.papers is None else manifest.name_in_paper


def papers_of_config(composed: Composed, components: Mapping[str, Any]) -> list[Reference]:
    """Return the papers of a job that is about to run, each once, with those of the user's own files and classes.

    Args:
        composed: the job's config.
        components: for each slot, its `_target_` node or a ready component.
    """

    def of_file(group: str, choice: str) -> list[Reference]:
        return read_references(read_header(group, composed.choices.get(choice), composed.folders).papers)

    papers = of_file("algo", "algo")
    for slot in SLOTS:
        for choice in composed.choices:
            if _is_in_use(components, slot, choice.rpartition("@")[2]):
                papers += of_file(choice.partition("@")[0], choice)
        for kind in _classes(slot, components[slot]):
            papers += read_references(getattr(kind, "papers", ()))
    return _each_once([*papers, *of_file("suite", "suite")])


def _is_in_use(components: Mapping[str, Any], slot: str, key: str) -> bool:
    """Whether `key` lies in this slot and still holds a node. A part that was set to null keeps its choice."""
    node: Any = {slot: components[slot]}
    for name in key.split("."):
        node = node.get(name) if isinstance(node, dict) else None
    return isinstance(node, dict)


def _classes(slot: str, node: Any) -> Iterator[Any]:
    if isinstance(node, dict):
        yield from (locate(slot, target) for target in targets(node))
    else:
        from composer.engine.roles import walk

        yield from walk([node])


def _each_once(papers: Iterable[Reference]) -> list[Reference]:
    by_key: dict[str, Reference] = {}
    for paper in papers:
        by_key.setdefault(paper.key, paper)
    return list(by_key.values())
