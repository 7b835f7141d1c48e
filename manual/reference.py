"""Write the manual's generated pages from the config files and the docstrings: `python -m manual.reference`."""

from collections.abc import Iterable, Sequence
from typing import Any

from composer.citations import read_references
from composer.config import SLOTS
from composer.config.options import Entry, entries, entry, main_options, same_option
from manual import DOCS
from manual.source import package, summary

NOTICE = "<!-- Generated from conf/ and the docstrings by `python -m manual.reference`. Edit those, not this page. -->"
ON_THE_SITE = "This page is made from the docstrings. In the repository it only names them, so use `help` or the site."
FIRST_NAMES = ("minimize", "Task", "Real", "Integer", "Choice", "Problem", "Result")
# Users get these from a `Result`, although composer does not export them.
RESULT_PARTS = ("Front", "History", "Transfers", "TaskInfo")


def pages() -> dict[str, str]:
    """The text of each generated page, by its file's name."""
    makers = {
        "presets.md": _presets,
        "options.md": _options,
        "classes.md": _classes,
        "api.md": _api,
        "api_components.md": _api_for_components,
    }
    return {name: "\n\n".join([*make(), NOTICE]) + "\n" for name, make in makers.items()}


def _presets() -> Iterable[str]:
    presets = entries("algo")
    distinct = [preset for preset in presets if preset.base is None]
    yield "# Presets"
    yield "A *preset* is a ready-made algorithm, which the key `algo` chooses. See also [how to choose](choosing.md)."
    yield "## Algorithms"
    yield _table(
        ["`algo=`", "what it is", "paper"],
        ([f"`{preset.name}`", _text(preset.header.summary), _papers(preset)] for preset in distinct),
    )
    yield "## Their components"
    yield "Each cell is an [option](options.md) of its slot."
    yield _table(
        ["`algo=`", *SLOTS], ([f"`{preset.name}`", *(preset.choices[slot] for slot in SLOTS)] for preset in distinct)
    )
    yield "## Our hybrids in full"
    yield (
        "Our hybrids have one half for problems with one objective, and another for several. Each option is followed "
        "by those inside it, in brackets. A [portfolio](components.md#components-inside-components) learns which of "
        "its options pay. `python -m composer --describe algo=medley2` also says what each part does."
    )
    for preset in (entry("algo", name) for name in ("medley2", "medley")):
        yield f"### [`{preset.name}`]({preset.name}.md)"
        yield _table(["slot", "one objective", "several objectives"], (_halves(preset, slot) for slot in SLOTS))
    yield "## Ablations and variants"
    yield _table(
        ["`algo=`", "what it is", "based on", "with"],
        (
            [f"`{preset.name}`", _text(preset.header.summary), f"`{preset.base}`", _changes(preset, base)]
            for preset in presets
            if preset.base and (base := entry("algo", preset.base))
        ),
    )


def _options() -> Iterable[str]:
    yield "# Options"
    yield (
        "An *option* is a component with values for its parameters. You choose one as in `source=rmp`, and set a "
        "parameter as in `source.rate=0.5`. Each slot's first table has one option for every component, with a link to "
        "its method, paper and parameters. The second has the same components with other values or inner parts."
    )
    for slot in SLOTS:
        main = main_options(slot)
        yield f"## `{slot}`"
        yield _table(
            ["option", "what it does", "parameters"],
            (
                [_link(option), _text(summary(option.target)), _assignments(option.parameters)]
                for option in entries(slot)
                if option is main[option.target]
            ),
        )
        yield f"### Variants of `{slot}`"
        yield _table(
            ["option", "what it does", "differs from", "in"],
            (
                [f"`{option.name}`", _text(option.header.summary), _link(usual), _difference(option, usual)]
                for option in entries(slot)
                if option is not (usual := main[option.target])
            ),
        )


def _classes() -> Iterable[str]:
    used: dict[str, list[str]] = {}
    for slot in SLOTS:
        for target, option in main_options(slot).items():
            used.setdefault(target, []).append(f"`{slot}={option.name}`")
    yield "# Built-in components"
    yield f"These are the classes behind the [options](options.md). {ON_THE_SITE}"
    for target in sorted(used, key=_class_name):
        yield f"## {_class_name(target)}"
        yield f"You get it with {' or '.join(used[target])}."
        yield _docstring(target, show_root_heading=False, show_root_toc_entry=False, members=False)


def _api() -> Iterable[str]:
    yield "# API: solving problems"
    yield ON_THE_SITE
    names = [name for name in package().exports if not _is_for_components(name)]
    yield from (_docstring(f"composer.{name}") for name in dict.fromkeys([*FIRST_NAMES, *names]))
    yield from (_docstring(f"composer.results.{name}", inherited_members=True) for name in RESULT_PARTS)


def _api_for_components() -> Iterable[str]:
    yield "# API: writing components"
    yield f"[Your own components](own_components.md) shows how to use these. {ON_THE_SITE}"
    yield _docstring("composer.engine.slots.Component")
    yield from (_docstring(f"composer.{name}") for name in package().exports if _is_for_components(name))
    yield _docstring("composer.toolbox")


def _is_for_components(name: str) -> bool:
    return not package()[name].canonical_path.startswith(("composer.api", "composer.problems", "composer.results"))


def _docstring(path: str, **options: bool) -> str:
    """The lines that mkdocstrings replaces with an object's documentation."""
    settings = [f"      {key}: {str(value).lower()}" for key, value in options.items()]
    return "\n".join([f"::: {path}", *(["    options:", *settings] if settings else [])])


def _class_name(target: str) -> str:
    return target.rpartition(".")[2]


def _link(option: Entry) -> str:
    return f"[`{option.name}`](classes.md#{_class_name(option.target).lower()})"


def _halves(preset: Entry, slot: str) -> list[str]:
    option = entry(slot, preset.choices[slot])
    return [slot, *(_outline(entry(slot, option.choices.get(half, option.name))) for half in ("single", "several"))]


def _outline(option: Entry) -> str:
    removed = {f"options.{key}" for key, value in option.values.get("options", {}).items() if value is None}
    kept = [name for place, name in option.choices.items() if place not in removed]
    inside = ", ".join(_outline(entry(option.group, name)) for name in kept)
    return f"{_link(option)} ({inside})" if inside else _link(option)


def _papers(preset: Entry) -> str:
    papers = dict.fromkeys(read_references(list(preset.header.papers)))
    return _text("; ".join(paper.fields.get("title", paper.short) for paper in papers))


def _difference(option: Entry, usual: Entry) -> str:
    return "its name alone" if same_option(option.group, option.name, usual.name) else _changes(option, usual)


def _changes(own: Entry, other: Entry) -> str:
    """The parameters in which a file differs from another. Inner options are listed whole if any of them differs."""
    theirs = other.parameters if own.base or own.choices == other.choices else other.values
    return _assignments({key: value for key, value in own.parameters.items() if theirs.get(key, ...) != value})


def _assignments(parameters: dict[str, Any]) -> str:
    return ", ".join(f"`{key}={_value(value)}`" for key, value in parameters.items())


def _value(value: Any) -> str:
    if isinstance(value, dict):
        inner = ", ".join(f"{key}={_value(item)}" for key, item in value.items() if key != "_target_")
        return f"{_class_name(value.get('_target_', ''))}({inner})"
    return "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _text(text: str) -> str:
    return text.replace("|", "\\|")


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


if __name__ == "__main__":
    for file_name, content in pages().items():
        (DOCS / file_name).write_text(content, encoding="utf-8")
