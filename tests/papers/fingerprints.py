"""A fingerprint of an algorithm: a few figures of a short search, each averaged over many runs.

`fingerprints.csv` holds the mean and the standard deviation over 1,024 runs of release 615232b. The figures do not
depend on the order of random draws or on the CPU, beyond chance. A released algorithm keeps its meaning, so record
them again only when a fault in it is corrected: `python -m tests.papers.fingerprints`.
"""

import csv
from pathlib import Path

import numpy as np

from composer.problems import Task
from tests.support import solve

FILE = Path(__file__).with_suffix(".csv")
RUNS, REPEATS = 64, 16
DIM = 12
FRONT = np.stack([np.linspace(0, 1, 50), 1 - np.sqrt(np.linspace(0, 1, 50))], 1)


def optimum(task):
    """The two tasks agree on two genes in three, and lie far apart on the others."""
    return 2 * np.sin(np.arange(DIM) + 1.0) + np.where(np.arange(DIM) % 3 == 2, 4 * task - 2, 0)


def single(task):
    centre, weights = optimum(task), np.linspace(1, 10, DIM)
    return Task(lambda x: (x - centre) ** 2 @ weights, [-5] * DIM, [5] * DIM)


def several(task, ideal):
    centre = optimum(task)[1:]

    def objectives(x):
        along = (x[:, 0] + 5) / 10
        distance = ((x[:, 1:] - centre - along[:, None] + 0.5) ** 2).mean(1)
        return np.stack([along + distance, 1 - np.sqrt(along) + distance], 1)

    return Task(objectives, [-5] * DIM, [5] * DIM, 2, ideal=ideal)


PROBLEMS = {
    "one objective": [single(0), single(1)],
    "two objectives": [several(0, [0, 0]), several(1, [0, 0])],
    "no ideal point": [several(0, None), several(1, None)],
}
CASES = [
    *((algo, "two objectives") for algo in ("mmtea_dts", "ct_emt_moes", "emt_pd", "momfia")),
    *((algo, "one objective") for algo in ("sm_mfea", "sm_mfea_das")),
    *(("medley", problem) for problem in PROBLEMS),
]


def measure(algo, problem, seed):
    """Each figure's value in each run, as a mean over the two tasks."""
    search = solve(algo, PROBLEMS[problem], runs=RUNS, pop_size=30, budget=2400, seed=seed)
    f, usable = search.objectives()
    made, accepted = search.transfers()
    across = ~np.eye(2, dtype=bool)
    figures = {
        "share transferred": made[:, across].sum(1) / made.sum((1, 2)),
        "share of transfers accepted": accepted[:, across].sum(1) / made[:, across].sum(1),
        "share of others accepted": accepted[:, ~across].sum(1) / made[:, ~across].sum(1),
    }
    if f.shape[3] == 1:
        return figures | {"log10 best": np.log10(f[..., 0].min(2)).mean(1)}
    distance = np.where(usable[..., None], np.linalg.norm(f[..., None, :] - FRONT, axis=4), np.nan)
    return figures | {
        "log10 igd": np.log10(np.nanmean(np.nanmin(distance, 2), 2)).mean(1),
        "mean first objective": np.nanmean(np.where(usable, f[..., 0], np.nan), 2).mean(1),
    }


def record():
    with FILE.open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["algo", "problem", "figure", "mean", "deviation"])
        for case in CASES:
            repeats = [measure(*case, seed) for seed in range(1, REPEATS + 1)]
            for figure in repeats[0]:
                values = np.concatenate([repeat[figure] for repeat in repeats])
                table.writerow([*case, figure, f"{values.mean():.5f}", f"{values.std(ddof=1):.5f}"])


if __name__ == "__main__":
    record()
