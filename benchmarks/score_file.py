"""`python -m benchmarks.score_file [ALGORITHMS]`: the cost of a whole report on a long CSV file of scores."""

import itertools
import random
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from composer.results import SCORE_COLUMNS


def main(algorithms: int = 10) -> None:
    """Each algorithm adds 30,000 rows: 500 tasks, 2 metrics and 30 runs."""
    chance = random.Random(0)
    cells = itertools.product(range(10), range(1, 51), range(algorithms), ("igd", "hv"), range(1, 31))
    with tempfile.TemporaryDirectory() as folder:
        with Path(folder, "scores.csv").open("w") as file:
            file.write(",".join(SCORE_COLUMNS) + "\n")
            file.writelines("toy,P{},{},algo{},{},{},{}\n".format(*row, chance.random()) for row in cells)
        command = [sys.executable, "-m", "composer.report", f"{folder}/scores.csv", "--out", f"{folder}/report"]
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"{algorithms * 30_000:,} rows: {used.ru_utime + used.ru_stime:.1f} CPU s, {used.ru_maxrss / 1000:.0f} MB")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
