"""A Hydra multirun: a folder for each distinct job, a fair share of cores, and every failure reported."""

import os
import re
import shutil
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path

from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra._internal.hydra import Hydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from composer import shell
from composer.cli.duplicates import duplicate_notes
from composer.cli.experiments import sweeps_of
from composer.cli.job import execute, plan, show
from composer.cli.submitted import cancelled_on_interrupt
from composer.config import Composed, read_settings
from composer.config.label import spell
from composer.config.loader import quoted
from composer.jobs import machine
from composer.jobs.errors import explain, one_line, say, sigterm_interrupts, warn
from composer.jobs.naming import new_folder

# Swept keys that the label does not show, and that the MLflow run's name therefore does.
_NAMED = ("seed", "runs", "budget", "pop_size", "problems", "dtype", "block_size", "target", "max_seconds")
_DEFAULT_FOLDER = "multirun/${now:%Y-%m-%d_%H-%M-%S}"


class JobFailed(RuntimeError):
    """Tells a tuner that a trial has no value."""


@dataclass(frozen=True)
class SweepJob:
    """What a launcher calls for each job, maybe on another machine."""

    folders: tuple[str, ...]
    failures: Path
    launcher: str
    cores: int | None
    swept: tuple[str, ...]
    tuning: bool
    shared_out: str | None
    audit: bool
    """Whether an experiment chose the controls, so that one which does not apply is no mistake of the user's."""

    def __call__(self, config: DictConfig) -> float | None:
        if self.launcher == "cluster" and signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
            # A job may inherit that from the node's daemon, and Ctrl-C on the sweep reaches it as this signal.
            signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            with sigterm_interrupts():
                return self._run(config)
        except Exception as error:
            hydra = HydraConfig.get()
            which = f"job {hydra.job.num} ({' '.join(hydra.overrides.task)}) failed"
            report = explain(error)
            say(f"{which}: {report.removeprefix('error: ')}" if report.startswith("error: ") else f"{which}:\n{report}")
            # Launchers hand results back only when all jobs have ended, so a file carries the news.
            with suppress(OSError), self.failures.open("a", encoding="utf-8") as file:
                file.write(f"{which}: {one_line(error)}\n")
                if not self.tuning:  # Hydra's own sweeper would drop its later batches
                    file.flush()
                    return None
            raise JobFailed(which) from None

    def _run(self, config: DictConfig) -> float | None:
        from composer.cli.controls import fit_control
        from composer.jobs.sweep_folder import folder_in_sweep

        if self.audit and (reason := fit_control(config, self.folders)):
            show(f"{reason}\n")
            return None
        if self.shared_out and _plain_out(config) == self.shared_out:
            config.out = None
        job, hydra = plan(config, self.folders, self.cores), HydraConfig.get()
        out = Path(
            job.settings.out or hydra.sweep.dir, "." if job.settings.out else str(hydra.sweep.subdir)
        ).expanduser()
        swept = [f"{key}={spell(getattr(job.settings, key))}" for key in self.swept]
        if not job.settings.out and str(hydra.sweep.subdir) == ".":
            out = folder_in_sweep(out, job, swept)
        return execute(job, out, in_sweep=True, progress=self.launcher == "basic", swept=swept)


def run_sweep(hydra: Hydra, name: str, overrides: list[Override], config: DictConfig, folders: tuple[str, ...]) -> int:
    """Returns the exit code."""
    launcher, sweeper = config.hydra.launcher, config.hydra.sweeper
    kind = next((word for word in ("basic", "joblib", "Local") if word in launcher._target_), "cluster").lower()
    tuning = "basic_sweeper" not in sweeper._target_
    if not tuning:
        _refuse_what_fails_every_job(hydra, name, overrides, sweeper, folders)
    lines, folder, is_new = _with_folder(overrides, config)
    # An `out` in the user's own file is the sweep's folder too, and must not become that of each job.
    shared_out = _plain_out(hydra.compose_config(name, lines, RunMode.MULTIRUN)) if folders else None
    cores = _share_of_cores(kind, launcher)
    if kind == "local" and not tuning and sweeper.max_batch_size is None:  # submitit_local starts a whole batch at once
        lines.append(f"hydra.sweeper.max_batch_size={max(1, machine.cores() // (cores or 1))}")
    if kind == "joblib":
        from composer.cli.joblib_backend import tie_processes_to_this_one

        tie_processes_to_this_one()

    failures = folder.absolute() / f".failures-{os.getpid()}"
    audit = "shifted" in str((sweeper.get("params") or {}).get("control")) and not tuning
    audit &= all(each.key_or_group != "control" for each in overrides)
    job = SweepJob(folders, failures, kind, cores, _swept(overrides, sweeper), tuning, shared_out, audit)
    submits = "submitit" in launcher._target_
    duplicates: list[str] = []
    try:
        with (
            cancelled_on_interrupt(on_slurm=kind == "cluster") if submits else nullcontext(),
            _echo(failures, enabled=kind not in ("basic", "joblib")),
            suppress(JobFailed),
        ):
            for sweep in sweeps_of(hydra, name, lines, sweeper):
                for note in [] if tuning else duplicate_notes(hydra, name, sweep, folders):
                    show(note)  # now, while Ctrl-C still saves their time, and again at the end
                    duplicates.append(note)
                hydra.multirun(name, job, [*sweep, "hydra.mode=MULTIRUN"])
            if not _lines(failures):
                return 0
    except KeyboardInterrupt as stop:
        stop.add_note(f"to do what is missing, run the same command with {shell.quote(f'out={folder}')}")
        raise
    except Exception as error:
        if not type(error).__module__.startswith(("joblib", "submitit")):
            raise
        reason = str(error).strip().partition("\n")[0]
        advice = f"the same command with {shell.quote(f'out={folder}')} does what is missing"
        raise ValueError(f"the launcher lost a job ({reason}); {advice}") from None
    finally:
        failed = _lines(failures)
        failures.unlink(missing_ok=True)
        if failed:
            say("\n".join([f"error: {len(failed)} of the sweep's jobs failed:", *(f"  {line}" for line in failed)]))
        if any(folder.rglob("manifest.json")):
            for note in duplicates:
                show(note)
            _show_next_steps(folder, config, audit=audit)
        elif is_new and not (folder / ".submitit").exists():
            shutil.rmtree(folder, ignore_errors=True)
    return 1


def _refuse_what_fails_every_job(
    hydra: Hydra, name: str, overrides: list[Override], sweeper: DictConfig, folders: tuple[str, ...]
) -> None:
    """Say a mistake that all jobs share once, and before any of them waits in a cluster's queue."""
    parser = OverridesParser.create(config_loader=hydra.config_loader)
    lines = [*_configured(sweeper), *(str(each.input_line) for each in overrides if not each.is_hydra_override())]
    refusals = set()
    for job in BasicSweeper.split_arguments(parser.parse_overrides(lines), None)[0]:
        config = hydra.compose_config(name, job, RunMode.RUN)
        composed = Composed.from_hydra(config, config.hydra, folders)
        if re.search(r"\$\{[\w.]+:", repr(composed.raw)):  # a resolver may give another value where the job runs
            return
        try:
            read_settings(composed)
        except ValueError as error:
            refusals.add(str(error))
        else:
            return
    if len(refusals) == 1:
        raise ValueError(*refusals)


def _plain_out(config: DictConfig) -> str | None:
    """The config's `out`, unless it is an interpolation, which may differ from job to job."""
    return None if OmegaConf.is_interpolation(config, "out") or not config.get("out") else str(config.out)


def _show_next_steps(sweep: Path, config: DictConfig, *, audit: bool) -> None:
    """Say what a reader of the sweep's results must know, and where to see them."""
    from composer.results import find_folders
    from composer.results.controls import shift_left_out
    from composer.results.manifest import mixed_code

    manifests = []
    for folder in find_folders(sweep):
        with suppress(ValueError, OSError):
            manifests.append(folder.manifest())
    if changes := mixed_code(manifests):
        warn(f"{sweep} mixes jobs that were made by different code ({changes})")
    lines = list(dict.fromkeys(filter(None, map(shift_left_out, manifests)))) if audit else []
    if any(manifest.tracking for manifest in manifests):
        from composer.jobs.tracking import sweep_links

        if OmegaConf.select(config, "tracking.enabled", throw_on_resolution_failure=False):
            uri = OmegaConf.select(config, "tracking.uri", throw_on_resolution_failure=False)
            lines += sweep_links(uri, manifests, sweep)
    lines.append(f"Report:   {shell.python_command('-m', 'composer.report', sweep, '--out', sweep / 'report')}")
    show("\n".join(lines))


def _with_folder(overrides: list[Override], config: DictConfig) -> tuple[list[str], Path, bool]:
    """Fix the sweep's folder: a plain `out`, or `hydra.sweep.dir`, or a new one."""
    lines, folder, is_new = [], None, False
    for each in overrides:
        if (
            each.key_or_group == "out"
            and not each.is_sweep_override()
            and "${" not in str(each.value())
            and each.value()
        ):
            folder = Path(str(each.value())).expanduser()
        else:
            lines.append(str(each.input_line))
    if folder is None and (out := _plain_out(config)):
        folder = Path(out).expanduser()
    if folder is None:
        is_new = OmegaConf.to_container(config.hydra.sweep)["dir"] == _DEFAULT_FOLDER  # type: ignore[index, call-overload]
        folder = new_folder(Path("multirun")) if is_new else Path(str(config.hydra.sweep.dir)).expanduser()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"the sweep's folder {folder} cannot be written: {error.strerror}") from None
    if (folder / "manifest.json").exists():
        raise ValueError(f"{folder} holds a single job's results: choose another folder for the sweep")
    return [*lines, f"hydra.sweep.dir={quoted(str(folder))}"], folder, is_new


def _share_of_cores(kind: str, launcher: DictConfig) -> int | None:
    """What `workers=auto` means for a job beside others."""
    if kind == "joblib":
        together = launcher.n_jobs if launcher.n_jobs > 0 else machine.cores() + 1 + launcher.n_jobs
        return max(1, machine.cores() // max(1, together))
    return None if kind == "basic" else launcher.get("cpus_per_task") or 1


def _configured(sweeper: DictConfig) -> list[str]:
    """The sweep that an experiment's file asks for, as overrides."""
    return [f"{key}={value}" for key, value in (sweeper.get("params") or {}).items()]


def _swept(overrides: Sequence[Override], sweeper: DictConfig) -> tuple[str, ...]:
    configured = OverridesParser.create().parse_overrides(_configured(sweeper))
    latest = {each.key_or_group: each for each in [*configured, *overrides]}
    return tuple(key for key in _NAMED if key in latest and latest[key].is_sweep_override())


def _lines(path: Path) -> list[str]:
    return path.read_text(encoding="utf-8").splitlines() if path.exists() else []


@contextmanager
def _echo(failures: Path, *, enabled: bool) -> Iterator[None]:
    """Repeat failures on this terminal as they happen, for launchers whose jobs print to log files."""
    ended = threading.Event()

    def watch() -> None:
        seen = 0
        while not ended.wait(1):
            for line in _lines(failures)[seen:]:
                say(line)
                seen += 1

    if enabled:
        threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
