"""The texts of `--help` and `--version`."""

import platform
import textwrap
from importlib import metadata

from hydra.core.config_loader import ConfigLoader

from composer.config import SLOTS
from composer.config.options import distinct_and_variants

_USAGE = """\
Run an evolutionary multitask algorithm on a benchmark suite, or on your own tasks.

usage: python -m composer [-m] [--config-dir FOLDER] [KEY=VALUE ...]

  python -m composer algo=mmtea_dts suite=cplx                      a paper, under its own protocol
  python -m composer "problems=[CPLX1]" runs=4 budget=1e4           a quick try
  python -m composer algo=mmtea_dts transfer=hct                    a hybrid: that paper with another transfer
  python -m composer --describe algo=mmtea_dts transfer=hct         what that hybrid does, without running it
  python -m composer algo=mo_mfea source.rate=0.5                   a component's parameter
  python -m composer suite=custom suite.tasks=my_file.py:tasks      your own tasks
  python -m composer -m algo=nsga2,mo_mfea out=sweeps/first         a sweep
  python -m composer.report sweeps/first --out report               its tables and figures

Keys, with their defaults:
  algo, suite           the algorithm and the problems (mmtea_dts, cplx)
  problems              a list of names from the suite (all); quote a list, or zsh takes it for a file pattern
  runs, seed            independent runs (the suite's); the root seed (0)
  budget, pop_size      evaluations and members per task (the suite's)
  metrics               a list from igd, igd_rss, igd_plus, hv, eps_plus, best, gap (the suite's)
  transfer_enabled      false keeps every component and lets no child cross tasks (true)
  own_source            true makes each task its own source (false)
  suite.shift           a seed with which to move the optima (null)
  device, dtype         auto, cpu or cuda (auto); float64 or float32 (float64)
  workers               processes (auto)
  executor              threads, processes or dask: a step's points side by side, on executor.workers (none; all cores)
  executor.address      with executor=dask, a running scheduler (null: a cluster on this machine)
  target                a run stops once every task has reached this score: one number, or a list (null)
  max_seconds           the job stops after this long, and can go on later (null)
  on_error              skip marks a point whose objective raises as failed (raise)
  out                   the result folder; the same job carries on in it (a new one under outputs/)
  tracking.enabled      log to MLflow (true), at tracking.uri (sqlite:///mlflow.db), in tracking.experiment

Flags:
  -m, --multirun        run every combination of comma-separated values
  --config-dir FOLDER   add your own options, such as FOLDER/transfer/mine.yaml
  --describe            say what each slot does, with its paper and parameters and what differs from the preset
  --cfg job --resolve   print the whole config, every parameter included, and run nothing
  --version             print the versions of composer and its main libraries
  --hydra-help          Hydra's other flags

Options, with the distinct ideas first. Their variants have other values or other parts inside:"""


def help_text(loader: ConfigLoader) -> str:
    lines = [_USAGE]
    for group in ("algo", "suite", *SLOTS, "control", "experiment"):
        distinct, variants = distinct_and_variants(group, loader.get_group_options(group))
        for title, names in ((group, distinct), ("  variants", variants)):
            lines += textwrap.wrap(", ".join(names), 110, initial_indent=f"  {title:<12}", subsequent_indent=" " * 14)
    return "\n".join(lines)


def version_text() -> str:
    """Return composer's version, and those of the libraries on which its numbers depend."""
    libraries = {"torch": "torch", "NumPy": "numpy", "Numba": "numba", "Hydra": "hydra-core"}
    others = ", ".join(f"{name} {_version(package)}" for name, package in libraries.items())
    return f"composer {_version('emt-composer')} (Python {platform.python_version()}, {others})"


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "not installed"
