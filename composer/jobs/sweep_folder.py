"""The folder of each job of a sweep."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import torch

from composer.config.label import unmarked
from composer.jobs.identity import difference, digest, identity, new_manifest
from composer.jobs.naming import slug
from composer.jobs.plan import Job
from composer.results import Manifest


def folder_in_sweep(sweep: Path, job: Job, swept: list[str]) -> Path:
    """Return a job's folder. It goes by what the job is, so that a sweep may be repeated, reordered or widened.

    The name ends in a hash of the job's config, which a new parameter changes. So where no folder has that name,
    one that an earlier release made for the same job is looked for.
    """
    wanted = new_manifest(job)
    name = slug(" ".join([job.settings.suite.label, job.label.full, *swept]))
    folder = sweep / f"{name}_{digest(identity(wanted))[:8]}"
    if not folder.exists():
        for path in sorted(sweep.glob(f"*{slug(unmarked(job.label.algo))[:20]}*/manifest.json")):
            found = _manifest(path)
            if found and _same_place(found, wanted, job) and difference(found, wanted, job) is None:
                return path.parent
    return folder


def _same_place(found: Manifest, wanted: Manifest, job: Job) -> bool:
    """A sweep may compare devices or time limits. Each then has its folder, although a job can go on under another."""
    if any(found.config.get(key) != wanted.config.get(key) for key in ("block_size", "max_seconds")):
        return False
    same_device = identity(found)["device"] == identity(wanted)["device"]
    return same_device or job.settings.device == "auto" or not torch.cuda.device_count()


def _manifest(path: Path) -> Manifest | None:
    with suppress(ValueError, OSError):
        return _read(path, path.stat().st_mtime_ns)
    return None


@lru_cache(maxsize=4096)
def _read(path: Path, _changed: int) -> Manifest:
    return Manifest.read(path)
