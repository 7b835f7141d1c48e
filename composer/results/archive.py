"""A `Result` as one `.npz` file."""

from pathlib import Path

import numpy as np

from composer.results.files import read_archive, write_archive
from composer.results.result import History, Result, TaskInfo, Transfers


def write_result(path: Path, result: Result) -> None:
    arrays = {
        "x": result.x,
        "f": result.f,
        "violation": result.violation,
        "size": result.size,
        **{f"scores.{name}": values for name, values in result.scores.items()},
        "history_evaluations": result.history.evaluations,
        **{f"history.{name}": values for name, values in result.history.scores.items()},
        "transfer_evaluations": result.transfers.evaluations,
        "transfers_made": result.transfers.made,
        "transfers_accepted": result.transfers.accepted,
    }
    for number, task in enumerate(result.tasks, 1):
        if task.front is not None:
            arrays[f"front.{number}"] = task.front
        if task.reference_point is not None:
            arrays[f"reference_point.{number}"] = task.reference_point
    tasks = [{"name": task.name, "dim": task.dim, "n_obj": task.n_obj} for task in result.tasks]
    write_archive(path, {"problem": result.problem, "algorithm": result.algorithm, "tasks": tasks}, arrays)


def read_result(path: Path, *, genes: bool = True) -> Result:
    """Read a result. With `genes=False`, `x` has no columns, which spares most of the reading."""
    header, arrays = read_archive(path, skip=() if genes else ("x",))

    def under(prefix: str) -> dict[str, np.ndarray]:
        return {name.removeprefix(prefix): array for name, array in arrays.items() if name.startswith(prefix)}

    try:
        return Result(
            problem=header["problem"],
            algorithm=header["algorithm"],
            tasks=tuple(
                TaskInfo(**task, front=arrays.get(f"front.{n}"), reference_point=arrays.get(f"reference_point.{n}"))
                for n, task in enumerate(header["tasks"], 1)
            ),
            x=arrays["x"] if genes else arrays["f"][..., :0],
            f=arrays["f"],
            violation=arrays["violation"],
            size=arrays["size"],
            scores=under("scores."),
            history=History(evaluations=arrays["history_evaluations"], scores=under("history.")),
            transfers=Transfers(
                evaluations=arrays["transfer_evaluations"],
                made=arrays["transfers_made"],
                accepted=arrays["transfers_accepted"],
            ),
        )
    except (KeyError, TypeError) as error:
        raise ValueError(f"{path} is damaged, or is not a result: {error}") from error
