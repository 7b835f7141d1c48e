"""Which jobs of a sweep are the same algorithm under the same protocol."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra._internal.hydra import Hydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf.errors import OmegaConfBaseException

from composer.config import Composed, Settings, read_settings
from composer.config.components import make_importable
from composer.config.sameness import same_algorithm, transfer_is_idle

# A job that cannot be read is left out here, and reports its own error when its turn comes.
_BAD_CONFIG = (ValueError, HydraException, OmegaConfBaseException)
_PROTOCOL = ("suite", "problems", "runs", "seed", "budget", "pop_size", "dtype", "block_size", "target", "max_seconds")


class _Job(NamedTuple):
    overrides: list[str]
    settings: Settings


def duplicate_notes(hydra: Hydra, name: str, lines: list[str], folders: tuple[str, ...]) -> list[str]:
    """Return a note for each set of jobs that are one algorithm, without running any.

    Args:
        hydra: what composes the jobs' configs.
        name: that of the main config.
        lines: the sweep's overrides.
        folders: the user's config folders.
    """
    sets: list[list[_Job]] = []
    for job in _jobs(hydra, name, lines, folders):
        with suppress(Exception):  # A user's module that cannot be imported fails its jobs, and not the sweep.
            if same := next((each for each in sets if _are_one(each[0].settings, job.settings)), None):
                same.append(job)
            else:
                sets.append([job])
    return [_note(each) for each in sets if len(each) > 1]


def _jobs(hydra: Hydra, name: str, lines: list[str], folders: tuple[str, ...]) -> Iterator[_Job]:
    """The jobs of one sweep, each with the overrides that are swept."""
    jobs, swept = [], set()
    with suppress(*_BAD_CONFIG):
        configured = hydra.compose_config(name, lines, RunMode.MULTIRUN).hydra.sweeper.get("params") or {}
        parser = OverridesParser.create(config_loader=hydra.config_loader)
        overrides = parser.parse_overrides([*(f"{key}={value}" for key, value in configured.items()), *lines])
        latest = {each.get_key_element(): each for each in overrides if not each.is_hydra_override()}
        swept = {key for key, each in latest.items() if each.is_sweep_override()}
        if swept - set(_PROTOCOL):
            jobs = BasicSweeper.split_arguments(list(latest.values()), None)[0]
    for job in jobs:
        with suppress(*_BAD_CONFIG):
            config = hydra.compose_config(name, job, RunMode.RUN)
            settings = read_settings(Composed.from_hydra(config, config.hydra, folders))
            make_importable(folders, settings.components)
            yield _Job([line for line in job if line.partition("=")[0] in swept], settings)


def _are_one(one: Settings, other: Settings) -> bool:
    """Jobs that differ in anything but their components and where they are kept were meant to differ."""
    alike = replace(other, components=one.components, out=one.out, tracking=one.tracking)
    return alike == one and same_algorithm(one, other)


def _note(jobs: list[_Job]) -> str:
    first = jobs[0].settings
    transfers_differ = any(job.settings.components["transfer"] != first.components["transfer"] for job in jobs)
    if transfers_differ and transfer_is_idle(first):
        reason = "no child crosses tasks, so the transfer is never used, and their results differ only by chance"
    else:
        reason = "they have the same components and parameters"
    names = (f"          {' '.join(job.overrides)}" for job in jobs)
    return "\n".join([f"Note:     These {len(jobs)} jobs are the same algorithm: {reason}.", *names])
