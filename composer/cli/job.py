"""One job from the command line."""

import gc
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from composer import shell
from composer.config import Composed, read_settings
from composer.jobs.errors import say
from composer.jobs.naming import new_folder, slug

if TYPE_CHECKING:
    from composer.jobs.plan import Job
    from composer.results import Result


@contextmanager
def _quick_imports() -> Iterator[None]:
    """Keep the collector off the many objects of torch's import, which otherwise takes half as long again."""
    if "torch" in sys.modules:
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def _plain_cautions() -> Iterator[None]:
    """Print our warnings as one line each. Python would point at the line that called us, which here is Hydra's."""
    usual = warnings.formatwarning

    def plain(message: Warning | str, category: type[Warning], *where: Any) -> str:
        from composer.problems.notices import Caution

        return f"warning: {message}\n" if category is Caution else usual(message, category, *where)

    warnings.formatwarning = plain  # type: ignore[assignment]
    try:
        yield
    finally:
        warnings.formatwarning = usual


@_quick_imports()
@_plain_cautions()
def plan(config: DictConfig, folders: tuple[str, ...], cores: int | None = None) -> "Job":
    composed = Composed.from_hydra(config, HydraConfig.get(), folders)
    settings = read_settings(composed)
    if settings.out:
        _check_writable(Path(settings.out).expanduser())
    from composer.jobs.plan import plan_job

    return plan_job(composed, settings, cores=cores)


def _check_writable(out: Path) -> None:
    nearest = next(path for path in (out, *out.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise ValueError(f"out={out} cannot be written: {nearest} is not a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise ValueError(f"out={out} cannot be written: no permission to write in {nearest}")


def single_job(folders: tuple[str, ...], config: DictConfig) -> float:
    job, hydra = plan(config, folders), HydraConfig.get()
    if job.settings.out:
        return execute(job, Path(job.settings.out).expanduser())
    if hydra.run.dir != ".":
        return execute(job, Path(hydra.runtime.output_dir))
    out = new_folder(Path("outputs"), slug(f"{job.label.algo} {job.settings.suite.name}"))
    try:
        return execute(job, out)
    except BaseException:
        if (out / "manifest.json").exists():
            say(f"To carry on from what is finished, add {shell.quote(f'out={out}')} to the same command.")
        raise


@_plain_cautions()
def execute(
    job: "Job", out: Path, *, in_sweep: bool = False, progress: bool = True, swept: Sequence[str] = ()
) -> float:
    """Run the job, print its table, and return its summary figure. `swept` tells it from a sweep's other jobs."""
    from composer.cli.best import best_lines
    from composer.cli.table import score_table
    from composer.jobs.run import run_job
    from composer.jobs.scoring import summary
    from composer.jobs.tracking import job_links

    name = " ".join([job.label.full, *job.settings.suite.variant, *swept])
    manifest, results = run_job(job, out, genes=False, wait=in_sweep, progress=progress, run_name=name)
    figure = summary(results)
    lines = [
        *score_table(manifest, results),
        *best_lines(results),
        *_stop_lines(results, out),
        "",
        f"Summary:  {figure:.4g} (lower is better)",
        f"Results:  {out}",
    ]
    if job.settings.tracking.enabled:
        lines += job_links(job.settings.tracking.uri, manifest, in_sweep=in_sweep)
    show("\n".join(lines) + "\n" * in_sweep)
    return figure


def _stop_lines(results: Sequence["Result"], out: Path) -> list[str]:
    """Why runs did not spend their budget, what they spent, and how to go on with them."""
    from composer.results import stops

    lines = [
        f"{result.problem}: {stops.in_words(result.stop_reasons)}, after a mean of "
        f"{result.evaluations.mean():,.0f} evaluations per task."
        for result in results
        if result.stop_reason != "budget"
    ]
    if any("time" in result.stop_reasons for result in results):
        lines.append(f"The same job with {shell.quote(f'out={out}')} goes on from there.")
    return lines


def show(text: str) -> None:
    """Print in one piece, so that jobs side by side do not interleave, and in whatever the terminal can encode."""
    encoding = sys.stdout.encoding or "utf-8"
    if not "±".encode(encoding, errors="ignore"):
        text = text.replace(" ± ", "+/-")
    print(text.encode(encoding, errors="replace").decode(encoding) + "\n", end="", flush=True)
