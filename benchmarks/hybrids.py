"""Run every combination of the papers' components, on unequal tasks and on spheres: `python -m benchmarks.hybrids`.

It checks each as the tests do, and counts those that beat random sampling on a shifted sphere. With `--random 1000` it
runs that many random hybrids of all options on awkward problems instead, in one process.
"""

import argparse
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
import torch

from tests.random_hybrids import Trial
from tests.support import SHAPES, algorithm, bowl, check_result, solve

OPTIONS = {
    "population": ["fixed", "shrinking", "multifactorial", "coordinate_sweep"],
    "source": ["none", "rmp", "adaptive_rmp", "transfer_potential", "dis", "smp", "kl_das"],
    "transfer": ["sbx", "hct", "gaussian", "hte"],
    "variation": ["sbx", "de", "elite_guided"],
    "mutation": ["polynomial", "precision", "none"],
    "selection": ["nsga2", "nsga3", "moead", "maoes", "clonal", "elitist"],
}
SPHERES, BUDGET = [bowl(8), bowl(8, centre=0.35)], 300


def trial(options: tuple[str, ...]) -> float:
    """The median best value on the spheres. A failure raises, with the hybrid's name."""
    torch.set_num_threads(1)
    hybrid = dict(zip(OPTIONS, options, strict=True))
    try:
        check_result(solve(algorithm(**hybrid), SHAPES["unequal"], pop_size=9, budget=36), SHAPES["unequal"], 36)
        search = solve(algorithm(**hybrid), SPHERES, runs=3, pop_size=20, budget=BUDGET)
        check_result(search, SPHERES, BUDGET)
    except Exception as error:
        raise RuntimeError(f"{hybrid} failed") from error
    f, usable = search.objectives()
    return float(np.median(np.where(usable, f[..., 0], np.inf).min(2)))


def run_random(numbers: range) -> int:
    """Print each trial that fails, and return their count. A trial's number decides all of it."""
    torch.set_num_threads(1)
    failed = 0
    for number in numbers:
        drawn = Trial.drawn(number)
        try:
            drawn.check()
        except Exception:
            failed += 1
            print(f"Trial {number} failed: {drawn}\n{traceback.format_exc(limit=-3)}", flush=True)
    print(f"{len(numbers) - failed} of {len(numbers)} random hybrids ran.")
    return failed


def run_papers() -> None:
    samples = np.random.default_rng(0).uniform(-1, 2, (1000 * BUDGET, 8))
    by_chance = np.median(SPHERES[0].evaluate(samples).reshape(-1, BUDGET).min(1))
    hybrids = list(product(*OPTIONS.values()))
    with ProcessPoolExecutor() as pool:
        bests = list(pool.map(trial, hybrids, chunksize=32))
    losers = [hybrid for hybrid, best in zip(hybrids, bests, strict=True) if best >= by_chance]
    print(f"All {len(hybrids)} hybrids ran; {len(losers)} did not beat random sampling. Their options:")
    for number, slot in enumerate(OPTIONS):
        print(f"  {slot}: {dict(Counter(hybrid[number] for hybrid in losers).most_common())}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.hybrids", description=__doc__)
    parser.add_argument("--random", type=int, metavar="COUNT", help="run this many random hybrids of all options")
    parser.add_argument("--first", type=int, default=0, help="the number of the first random hybrid")
    options = parser.parse_args()
    if options.random is None:
        run_papers()
    elif run_random(range(options.first, options.first + options.random)):
        raise SystemExit(1)
