"""A `Result` as one `.npz` file, and its solutions as a table beside it if their variables have names."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from composer.problems.variables import from_data, to_data
from composer.results import solutions
from composer.results.files import atomic, read_archive, write_archive
from composer.results.parts import BestSeen, History, TaskInfo
from composer.results.result import Result
from composer.results.transfers import PairCounts, Transfers
from composer.upgrade import upgrade


def write_result(path: Path, result: Result, beside: Mapping[str, np.ndarray] | None = None) -> None:
    """Write a result, and `beside` it any arrays that are no part of it, which `read_result` passes over."""
    arrays = {
        **(beside or {}),
        **_members(result, ""),
        **(_members(result.best_seen, "best.") if result.best_seen else {}),
        **{f"scores.{name}": values for name, values in result.scores.items()},
        "history_evaluations": result.history.evaluations,
        **{f"history.{name}": values for name, values in result.history.scores.items()},
        "transfer_evaluations": result.transfers.evaluations,
        **{f"transfers.{name}": getattr(result.transfers._by_pair, name) for name in ("pairs", "made", "accepted")},
    }
    if result.failures is not None:
        arrays["failures"] = result.failures
    for number, task in enumerate(result.tasks, 1):
        if task.front is not None:
            arrays[f"front.{number}"] = task.front
    tasks = [_pack_task(task) for task in result.tasks]
    write_solutions(path, result)
    header = {"problem": result.problem, "algorithm": result.algorithm, "tasks": tasks}
    write_archive(path, header | {"elitist": result.elitist, "stop_reasons": result.stop_reasons}, arrays)


def _members(held: Result | BestSeen, prefix: str) -> dict[str, np.ndarray]:
    tables = {f"{prefix}{each.name}": getattr(held, each.name) for each in fields(BestSeen)}
    return {name: table for name, table in tables.items() if table is not None}


def write_solutions(path: Path, result: Result) -> Path | None:
    """Write the CSV file that goes with the result at `path`, if its variables have names, and say where."""
    if not solutions.has_names(result):
        return None
    with atomic(path.with_suffix(".csv")) as file:
        file.write(solutions.to_csv(result))
    return path.with_suffix(".csv")


def read_result(path: Path, *, genes: bool = True) -> Result:
    """Read a result. With `genes=False`, `x` has no columns, which spares most of the reading.

    Named variables are always read, since tables show their values.
    """
    header, arrays = read_archive(path, skip=() if genes else ("x", "best.x"))
    header = upgrade(header, "Result")
    if not genes and any("variables" in task for task in header.get("tasks", ())):
        return read_result(path)

    def under(prefix: str) -> dict[str, np.ndarray]:
        return {name.removeprefix(prefix): array for name, array in arrays.items() if name.startswith(prefix)}

    try:
        best = under("best.")
        if "transfers_made" in arrays:  # the first format
            counts = PairCounts.from_tables(arrays["transfers_made"], arrays["transfers_accepted"])
        else:
            counts = PairCounts(runs=len(arrays["size"]), tasks=len(header["tasks"]), **under("transfers."))
        return Result(
            problem=header["problem"],
            algorithm=header["algorithm"],
            tasks=tuple(
                TaskInfo(**_unpack_task(task, arrays.get(f"reference_point.{n}")), front=arrays.get(f"front.{n}"))
                for n, task in enumerate(header["tasks"], 1)
            ),
            x=arrays["x"] if genes else arrays["f"][..., :0],
            f=arrays["f"],
            violation=arrays["violation"],
            size=arrays["size"],
            g=arrays.get("g"),
            h=arrays.get("h"),
            best_seen=BestSeen(**{"x": best["f"][..., :0]} | best) if best else None,
            failures=arrays.get("failures"),
            elitist=header["elitist"],
            stop_reasons=header["stop_reasons"],
            scores=under("scores."),
            history=History(evaluations=arrays["history_evaluations"], scores=under("history.")),
            transfers=Transfers._of(arrays["transfer_evaluations"], counts),
        )
    except (KeyError, TypeError) as error:
        raise ValueError(f"{path} is damaged, or is not a result: {error}") from error


def _pack_task(task: TaskInfo) -> dict[str, Any]:
    declared = {
        "variables": to_data(task.variables),
        "features": None if task.features is None else task.features.tolist(),
        "reference_point": None if task.reference_point is None else task.reference_point.tolist(),
        "n_constraints": task.n_constraints,
        "n_equalities": task.n_equalities,
    }
    given = {key: value for key, value in declared.items() if value is not None}
    return {"name": task.name, "dim": task.dim, "n_obj": task.n_obj, **given}


def _unpack_task(packed: dict[str, Any], point: np.ndarray | None) -> dict[str, Any]:
    """In the first format the reference `point` was an entry of the archive, which is slow for thousands of tasks."""
    arrays = {key: np.array(packed[key], dtype=np.float64) for key in ("features", "reference_point") if key in packed}
    return packed | {"reference_point": point} | arrays | {"variables": from_data(packed.get("variables"))}
