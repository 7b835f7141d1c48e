"""The text of `--describe`: what an algorithm does, and how it differs from its preset."""

import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

from composer.citations import Reference, read_references
from composer.cli.parts import Part, part_of
from composer.config import SLOTS, Composed, Settings, build_algorithm, compose, read_settings
from composer.config.components import make_importable
from composer.config.header import read_header
from composer.config.label import make_label, spell
from composer.config.sameness import transfer_is_idle

WIDTH = 120
MOST_LINES = 59


def describe_algorithm(composed: Composed) -> str:
    """Return the description of a config's algorithm. Nothing is evaluated, but a bad parameter is refused.

    To fit one screen it first leaves out the papers' titles. Then it only names the deepest parts in their places, and
    says what each class does once. What differs from the preset is always described in full.
    """
    settings = read_settings(composed)
    make_importable(composed.folders, settings.components)
    build_algorithm(settings.components)
    algo = composed.choices.get("algo")
    slots = [part_of(composed, slot, settings.components[slot]) for slot in SLOTS]
    preset, controls = _preset(composed) if algo else (slots, composed.raw)
    tree = _Tree(slots, {part.key: part for slot in preset for part in slot.walk()})
    header = read_header("algo", algo, composed.folders)
    own_papers = read_references(header.papers)

    label = make_label(composed, settings)
    opening = [*_wrap(label.full, "", "    ")]
    if algo:
        name = f"{header.name or algo}{_cited(own_papers)}"
        changed = ", with the changes that are marked *." if label.changes or label.controls else "."
        opening += _wrap(f"This is {name}{changed}" + f" {header.summary}" * (not header.name), "", "")
    closing = [*_controls(settings, controls), *_dropped(composed, slots, preset)]
    papers = dict.fromkeys([*own_papers, *(paper for slot in slots for part in slot.walk() for paper in part.papers)])
    titles = [line for paper in papers for line in _title(paper)]

    deepest = max(_height(slot) for slot in slots)
    whole = list(tree.lines(deepest, None))
    layouts = [(whole, titles and ["Papers:", *titles]), (whole, [])]
    for body, ending in [*layouts, *map(tree.shortened, reversed(range(deepest)))]:
        text = "\n\n".join("\n".join(block) for block in (opening, body, closing, ending) if block)
        if text.count("\n") < MOST_LINES:
            break
    return text


def _preset(composed: Composed) -> tuple[list[Part], dict[str, object]]:
    """The preset's own parts, whose interpolations read this job's values, and its other keys."""
    preset = compose([f"algo={composed.choices['algo']}"], composed.folders)
    raw = preset.raw | composed.raw | {slot: preset.raw[slot] for slot in SLOTS}
    nodes = replace(preset, raw=raw).resolved()
    make_importable(composed.folders, {slot: nodes[slot] for slot in SLOTS})
    return [part_of(preset, slot, nodes[slot]) for slot in SLOTS], preset.raw


@dataclass(frozen=True)
class _Tree:
    """The six slots' parts, beside those of the preset by their keys."""

    slots: list[Part]
    preset: dict[str, Part]

    def lines(self, depth: int, said: set[str] | None) -> Iterator[str]:
        """The parts down to `depth`. Sentences are added to `said` and not repeated, unless that is None."""
        for slot in self.slots:
            yield from self._lines(slot, 0, depth, said)

    def shortened(self, depth: int) -> tuple[list[str], list[str]]:
        """The lines down to `depth`, and a key that says what the parts below it do."""
        said: set[str] = set()
        body = list(self.lines(depth, said))
        first: dict[str, Part] = {}
        for part in (part for slot in self.slots for part in slot.walk() if part.is_option):
            first.setdefault(part.sentence, part)
        unsaid = [part for text, part in first.items() if text not in said and part.name != "none"]
        key = [_wrap(f"{part.name}: {part.sentence}", "  ", "      ") for part in unsaid]
        title = "The parts inside, one of each kind. In place of --describe, --cfg job prints their parameters."
        return body, [title, *chain(*key)]

    def _lines(self, part: Part, level: int, depth: int, said: set[str] | None) -> Iterator[str]:
        indent, before = "    " * level, self._counterpart(part)
        values = [
            f"{name}={spell(value)}" + _was(before.parameters if before else {}, name, value)
            for name, value in part.parameters.items()
        ]
        heading = f"{part.key.rpartition('.')[2]}: {part.name}{_cited(part.papers)}"
        heading += f" with {', '.join(values)}" if values else ""
        yield from _wrap(heading, f"{'*' if self._differs(part) else ' '} {indent}", f"{indent}        ")
        if said is None or part.sentence not in said or self._differs(part):
            yield from _wrap(part.sentence, f"{indent}      ", f"{indent}      ")
        if said is not None:
            said.add(part.sentence)
        # The inner parts of what an override brought in are no surprise, so they may be left out like the preset's.
        shown = [inner for inner in part.parts if level < depth or (before and any(map(self._differs, inner.walk())))]
        for inner in shown:
            yield from self._lines(inner, level + 1, depth, said)
        named = [inner for inner in part.parts if inner not in shown]
        # A part that is a parameter of its own has a role, such as `single`. One of a list or a dict has none.
        with_role = [inner for inner in named if inner.key.rpartition(".")[0] == part.key]
        for inner in with_role:
            role = inner.key.rpartition(".")[2]
            yield from _wrap(f"{role}: {_names([inner])}", f"{indent}      ", f"{indent}            ")
        if listed := [inner for inner in named if inner not in with_role]:
            yield from _wrap(f"Inside it: {_names(listed)}.", f"{indent}      ", f"{indent}      ")

    def _counterpart(self, part: Part) -> Part | None:
        """The preset's part in the same place, if it is of the same class."""
        before = self.preset.get(part.key)
        return before if before and before.kind is part.kind else None

    def _differs(self, part: Part) -> bool:
        before = self._counterpart(part)
        if before is None or [each.key for each in before.parts] != [each.key for each in part.parts]:
            return True
        return spell(sorted(before.parameters.items())) != spell(sorted(part.parameters.items()))


def _was(preset: dict[str, object], name: str, value: object) -> str:
    return f" (preset: {spell(preset[name])})" if name in preset and spell(preset[name]) != spell(value) else ""


def _controls(settings: Settings, preset: dict[str, object]) -> Iterator[str]:
    meanings = {
        ("transfer_enabled", False): "Every component stays, but nothing passes between tasks.",
        ("transfer_enabled", True): "Children may cross tasks.",
        ("own_source", True): "The transfer still breeds children, but each task is its own source.",
        ("own_source", False): "Transfers come from other tasks.",
    }
    for key, usual in (("transfer_enabled", True), ("own_source", False)):
        value = getattr(settings, key)
        if value != usual or value != preset[key]:
            yield f"{' ' if value == preset[key] else '*'} {key}={spell(value)}: {meanings[key, value]}"
    if transfer_is_idle(settings):
        yield "No child crosses tasks, so the transfer is never used."


def _dropped(composed: Composed, slots: list[Part], preset: list[Part]) -> Iterator[str]:
    """The preset's parts that are gone: neither in their place with other values, nor moved within their slot."""
    lines = []
    for now, before in zip(slots, preset, strict=True):
        places = {(part.key, part.kind) for part in now.walk()}
        former = {(part.key, part.name) for part in before.walk()}
        arrived = {part.name for part in now.walk() if part.is_option and (part.key, part.name) not in former}
        gone = [part for part in before.walk() if (part.key, part.kind) not in places and part.name not in arrived]
        for part in gone:
            if not any(part.key.startswith(f"{outer.key}.") for outer in gone):
                text = f"{part.key}: {part.name}{_cited(part.papers)}. {part.sentence}"
                if inside := [inner.name for inner in gone if inner.key.startswith(f"{part.key}.")]:
                    text += f" With it went {', '.join(dict.fromkeys(inside))}."
                lines += _wrap(text, "  ", "      ")
        if before in gone and (choice := f"{now.key}@{now.key}.inner") in composed.choices:
            lines.append(f"      To keep it inside {now.name}, add {choice}={before.name}.")
    if lines:
        yield from ["Dropped from the preset:", *lines]


def _height(part: Part) -> int:
    return max((1 + _height(inner) for inner in part.parts), default=0)


def _names(parts: Iterable[Part]) -> str:
    """Parts by name, each with those inside it in brackets. Helpers that are no option add nothing here."""
    return ", ".join(
        part.name + (f" ({_names(inside)})" if (inside := [each for each in part.parts if each.is_option]) else "")
        for part in parts
    )


def _cited(papers: Iterable[Reference]) -> str:
    return f" ({text})" if (text := "; ".join(dict.fromkeys(paper.short for paper in papers))) else ""


def _title(paper: Reference) -> list[str]:
    title = paper.fields.get("title")
    return _wrap(f"{paper.short}: {title}", "  ", "      ") if title and title != paper.short else []


def _wrap(text: str, first: str, others: str) -> list[str]:
    return textwrap.wrap(
        text, WIDTH, initial_indent=first, subsequent_indent=others, break_on_hyphens=False, break_long_words=False
    )
