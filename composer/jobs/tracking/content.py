"""What a job shows in MLflow: params, curves and plots."""

import re
import zlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from composer.config.label import spell
from composer.results import Manifest, Result

# A problem with more tasks gets one curve, of the mean over its tasks.
MOST_TASK_CURVES = 12
MOST_PANELS = 40


def params(manifest: Manifest) -> dict[str, str]:
    """The six choices and their settings, and the protocol."""
    values: dict[str, Any] = {"algo": manifest.algo, **manifest.slots}
    for slot in manifest.slots:
        values |= dict(_settings(slot, manifest.config[slot]))
    values |= {"suite": manifest.suite, "problems": list(manifest.problems), "dtype": manifest.config["dtype"]}
    for key in ("runs", "seed", "budget", "pop_size", "transfer_enabled", "own_source"):
        values[key] = getattr(manifest, key)
    for key in ("shift", "declare_ideal", "rescale"):
        values[f"suite.{key}"] = getattr(manifest, key)
    values |= {key: manifest.config[key] for key in ("target", "max_seconds") if manifest.config.get(key) is not None}
    return {_key(key): spell(value)[:6000] for key, value in values.items()}


def _settings(key: str, node: Any) -> Iterator[tuple[str, Any]]:
    items = node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ()
    for name, value in items:
        if isinstance(value, dict) or (isinstance(value, list) and any(isinstance(item, dict) for item in value)):
            if "_target_" in value:
                yield f"{key}.{name}", value["_target_"].rpartition(".")[2]  # type: ignore[call-overload]
            yield from _settings(f"{key}.{name}", value)
        elif name != "_target_":
            yield f"{key}.{name}", value


def _key(name: str) -> str:
    """A name in the characters that MLflow takes. Names that had to change stay distinct."""
    plain = re.sub(r"[^\w. -]", "_", name)[:200]
    return name if plain == name and name.strip(".") else f"{plain}-{zlib.crc32(name.encode()):08x}"


def curves(result: Result) -> dict[str, dict[int, float]]:
    """By key, the mean over runs at each number of evaluations per task. A mean that is not finite is left out."""
    found = {}
    for metric, final in result.scores.items():
        if metric == "evaluations":
            continue
        steps = result.history.evaluations
        means = np.full((len(steps), len(result.tasks)), np.nan)
        if metric in result.history.scores:
            means = result.history.scores[metric].mean(axis=0)
        means[-1] = final.mean(axis=0)
        tasks, prefix = np.flatnonzero(~np.isnan(means[-1])), f"{metric}/{_key(result.problem)}"
        lines = {f"{prefix}/task{task + 1}": means[:, task] for task in tasks}
        if len(result.tasks) > MOST_TASK_CURVES and len(tasks):
            lines = {prefix: means[:, tasks].mean(axis=1)}
        for key, line in lines.items():
            found[key] = {
                int(step): float(value) for step, value in zip(steps, line, strict=True) if np.isfinite(value)
            }
    return found


def plots(results: Sequence[Result]) -> dict[str, bytes]:
    """PNG files by name, of as many problems as fit on a page."""
    from composer.results import figures

    panels = np.cumsum([len(result.tasks) if len(result.tasks) <= MOST_TASK_CURVES else 2 for result in results])
    shown = results[: max(1, int((panels <= MOST_PANELS).sum()))]
    return {
        "convergence.png": figures.render(figures.convergence(shown, max_tasks=MOST_TASK_CURVES)),
        "fronts.png": figures.render(figures.fronts(shown, max_tasks=MOST_TASK_CURVES)),
    }
