import csv
from types import SimpleNamespace

import pytest

from composer.report.__main__ import main


@pytest.fixture
def report(tmp_path, capsys):
    """Run the command, without figures unless asked, and return what it printed and wrote."""

    def run(*arguments):
        out = tmp_path / "report"
        code = main(["--out", str(out), "--figures", "none", *map(str, arguments)])
        printed = capsys.readouterr()

        def records(name):
            with (out / name).open(encoding="utf-8-sig", newline="") as file:
                return list(csv.DictReader(file))

        return SimpleNamespace(
            code=code, text=" ".join(printed.out.split()), error=printed.err, out=out, records=records
        )

    return run


@pytest.fixture
def scores(tmp_path):
    """Write {algorithm: [runs of task 1, runs of task 2, ...]} as another tool's CSV file."""

    def write(samples, metric="igd", name="scores.csv", suite="toy"):
        with (tmp_path / name).open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["suite", "problem", "task", "algorithm", "metric", "run", "value"])
            for algorithm, tasks in samples.items():
                for task, runs in enumerate(tasks, 1):
                    writer.writerows([suite, "P1", task, algorithm, metric, *run] for run in enumerate(runs, 1))
        return tmp_path / name

    return write
