"""What a job was, and how far it got."""

import json
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, fields
from itertools import combinations
from pathlib import Path
from typing import Any, Literal

from composer.results.files import FORMAT_VERSION, atomic, check_format
from composer.upgrade import upgrade

Status = Literal["running", "finished", "stopped", "failed", "interrupted"]


@dataclass(kw_only=True)
class ProblemPlan:
    """The sizes with which one problem was run."""

    tasks: int
    budget: int
    pop_size: int
    block_size: int
    fingerprint: str = ""
    """A hash of the tasks' bounds, objective counts and ideal points, and of the warm start."""
    stop_reasons: dict[str, int] = field(default_factory=dict)
    """How many runs stopped for each reason; empty until the problem has a result."""

    @property
    def stopped_early(self) -> bool:
        """Whether some run did not spend its budget."""
        return bool(self.stop_reasons.keys() - {"budget"})

    failures: int = 0
    """Its evaluations that gave NaN or infinity, or whose exception was skipped, over all runs and tasks."""


@dataclass(kw_only=True)
class Manifest:
    """The content of `manifest.json`."""

    format: int = FORMAT_VERSION
    status: Status = "running"
    """`stopped` is by `max_seconds` or a callback. A job that was killed outright stays `running`."""
    label: str
    """The `algo` name plus whatever differs from it: the column `algorithm` of `scores.csv`."""
    base_label: str
    """The label without the controls `transfer_enabled` and `own_source`, which an audit's jobs share."""
    algo: str
    slots: dict[str, str]
    """The option in each of the six slots."""
    suite: str
    suite_label: str
    """The suite's name plus its variant, such as `cec17 shift=1`: the column `suite` of `scores.csv`."""
    problems: dict[str, ProblemPlan]
    runs: int
    seed: int
    budget: int | None
    """Evaluations per task; None where it differs by problem."""
    pop_size: int | None
    metrics: list[str]
    """The first is the headline."""
    transfer_enabled: bool = True
    own_source: bool = False
    shift: int | None = None
    declare_ideal: bool = True
    rescale: bool = False
    reference_point: float | list[float] | None = None
    config: dict[str, Any] = field(default_factory=dict)
    code: str | None = None
    """A hash of the classes of the user's own components; None in a folder that did not record it."""
    sources: dict[str, str] = field(default_factory=dict)
    """A hash for each part of composer, and each file of the user's, with which the job began."""
    papers: list[dict[str, str]] | None = None
    """The papers of its preset, components and suite. None in an older folder, so ask `citations.papers_used`."""
    name_in_paper: str | None = None
    """The name of the preset `algo` in its paper. For any folder, ask `citations.name_in_paper`."""
    notes: list[str] = field(default_factory=list)
    """What sets the job apart from an unbroken one, each as the rest of a sentence that begins "The job"."""
    versions: dict[str, str] = field(default_factory=dict)
    summary: float | None = None
    """One figure to sort jobs by; lower is better."""
    seconds: dict[str, float] = field(default_factory=dict)
    """CPU seconds in `search`, `scoring`, `saving`, `plots` and `tracking`, summed over processes."""
    tracking: dict[str, str] = field(default_factory=dict)
    error: str | None = None
    first_failure: str | None = None
    """The traceback of the first point that `on_error=skip` marked as failed."""

    @property
    def failures(self) -> int:
        return sum(plan.failures for plan in self.problems.values())

    @property
    def finished(self) -> bool:
        return self.status == "finished"

    @property
    def has_results(self) -> bool:
        """Whether the job has ended as it was asked to, with a result for every problem."""
        return self.status in ("finished", "stopped")

    def other_code(self, other: "Manifest") -> list[str]:
        """Return the ways in which the code that made this job differs from the code of `other`, where both use it."""
        edited = [name for name, value in self.sources.items() if other.sources.get(name, value) != value]
        changes = [f"your code has changed in {name}" for name in edited if not name.startswith("composer/")]
        if ours := [name for name in edited if name.startswith("composer/")]:
            changes.append(f"{', '.join(ours)} differ{'s' * (len(ours) == 1)}")
        if bool(self.sources) != bool(other.sources):
            changes.append(f"{'a later' if self.sources else 'an earlier'} release of composer")
        return changes + [
            f"{name} {version} against {other.versions[name]}"
            for name, version in self.versions.items()
            if other.versions.get(name, version) != version
        ]

    def add_seconds(self, key: str, seconds: float) -> None:
        self.seconds[key] = round(self.seconds.get(key, 0.0) + seconds, 4)

    @contextmanager
    def timing(self, key: str) -> Iterator[None]:
        started = time.process_time()
        yield
        self.add_seconds(key, time.process_time() - started)

    def write(self, path: Path) -> None:
        with atomic(path) as file:
            file.write(
                json.dumps(asdict(self) | {"format": FORMAT_VERSION}, indent=2, ensure_ascii=False).encode() + b"\n"
            )

    @classmethod
    def read(cls, path: Path) -> "Manifest":
        try:
            content = json.loads(path.read_bytes())
        except ValueError as error:
            raise ValueError(f"{path} is damaged: {error}") from error
        check_format(content, path)
        try:
            content = upgrade(content, "Manifest")
            plans = content["problems"].items()
            content["problems"] = {name: ProblemPlan(**upgrade(plan, "ProblemPlan")) for name, plan in plans}
            return cls(**{each.name: content[each.name] for each in fields(cls) if each.name in content})
        except (KeyError, TypeError, AttributeError) as error:
            raise ValueError(f"{path} is damaged, or was not written by composer: {error}") from error


def mixed_code(manifests: Iterable[Manifest]) -> str | None:
    """Name two jobs that different code made, with what differs, or return None if the same code made them all."""
    by_code = {json.dumps([each.sources, each.versions], sort_keys=True): each for each in manifests}
    for one, other in combinations(by_code.values(), 2):
        if changes := one.other_code(other):
            return f"{one.label} beside {other.label}: {'; '.join(changes)}"
    return None
