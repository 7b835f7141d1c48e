"""Run presets beside outside optimizers at equal evaluations, on one thread, and print Markdown tables.

For example: python -m benchmarks.outside bbob cma_es "medley transfer_enabled=false" --budgets 3000 10000
"""

import argparse
import os
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

if __name__ == "__main__":
    os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1"))

from hydra.errors import HydraException

from benchmarks.testbeds import bbob, constrained, fronts, mixed
from benchmarks.testbeds.cache import Cache
from benchmarks.testbeds.contender import Contender
from benchmarks.testbeds.figures import write_csv
from benchmarks.timing import ROOT

TESTBEDS: dict[str, Any] = {"bbob": bbob, "g": constrained, "pymoo": fronts, "mixed": mixed}
LEAST = {"runs": 1, "seed": 0, "budgets": 100, "tasks": 1, "first_instance": 1, "tpe_runs": 1}


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.outside", description=__doc__)
    commands = parser.add_subparsers(dest="testbed", required=True)
    for name, testbed in TESTBEDS.items():
        command = commands.add_parser(name, help=testbed.__doc__, description=testbed.__doc__)
        command.add_argument("algos", nargs="*", metavar="ALGO", help='a preset, or "PRESET KEY=VALUE ..." in quotes')
        command.add_argument("--budgets", type=int, nargs="+", default=[10_000], help="evaluations per task")
        command.add_argument("--runs", type=int, default=testbed.RUNS)
        command.add_argument("--seed", type=int, default=0)
        testbed.add_options(command)
        command.add_argument("--no-peers", action="store_true", help="run our side alone")
        command.add_argument("--cache", type=Path, default=ROOT / ".outside_cache", help="keeps the peers' results")
        command.add_argument("--config-dir", help="a folder with your own presets and options")
        command.add_argument("--csv", type=Path, help="write every figure to this file too")
    return parser


def main(arguments: Sequence[str] | None = None) -> None:
    parser = make_parser()
    options = parser.parse_args(arguments)
    testbed = TESTBEDS[options.testbed]
    for name, least in LEAST.items():
        given = getattr(options, name, least)
        if given is not None and min(given if isinstance(given, list) else [given]) < least:
            parser.error(f"--{name.replace('_', '-')} must be at least {least}")
    if not 0 <= getattr(options, "shift", 0) <= bbob.LONGEST_SHIFT:
        parser.error(f"--shift must be from 0 to {bbob.LONGEST_SHIFT}, so that the optima stay inside the box")
    if options.no_peers and not options.algos:
        parser.error("there is nothing to run: name a preset, or leave out --no-peers")
    if options.csv and not options.csv.parent.is_dir():
        parser.error(f"--csv: there is no folder {options.csv.parent}")
    needed = () if options.no_peers and testbed is mixed else testbed.PACKAGES
    if missing := [package for package in needed if find_spec(package) is None]:
        parser.error(f"this needs {' and '.join(missing)}: run `python -m pip install -r benchmarks/outside.txt`")
    try:
        contenders = [Contender.parse(text, options.config_dir) for text in dict.fromkeys(options.algos)]
    except (ValueError, HydraException) as error:
        parser.error(str(error))

    store = None if options.no_peers else Cache(options.cache, *testbed.PACKAGES)
    figures = list(testbed.compare(contenders, options, store))
    if options.csv:
        write_csv(options.csv, figures)


if __name__ == "__main__":
    main()
