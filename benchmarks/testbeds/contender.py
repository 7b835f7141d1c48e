"""Our side of a comparison: a preset with overrides."""

import shlex
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch

import composer
from composer.api.keys import plan_from_keywords
from composer.jobs.block import Block

Objective = Callable[[np.ndarray], Any]
# The testbed sets these, equally for every algorithm.
FIXED_KEYS = ("budget", "runs", "seed", "suite.budget", "suite.runs")


@dataclass(frozen=True)
class Contender:
    """An algorithm as `composer.minimize` would run it, with the same default population size."""

    label: str
    keys: dict[str, Any]
    config_dir: str | None = None

    @classmethod
    def parse(cls, text: str, config_dir: str | None = None) -> "Contender":
        """Read a preset and its overrides, such as "medley transfer_enabled=false pop_size=30"."""
        from hydra.core.override_parser.overrides_parser import OverridesParser

        words = shlex.split(text)
        if not words or "=" in words[0] or not all("=" in word for word in words[1:]):
            raise ValueError(f'{text!r} is not a preset followed by overrides, such as "medley pop_size=30"')
        overrides = OverridesParser.create().parse_overrides(words[1:])
        keys = {override.get_key_element(): override.value() for override in overrides}
        for key in set(keys) & set(FIXED_KEYS):
            raise ValueError(f"{key} is the same for all algorithms, so it is an option of the command: see --help")
        contender = cls(" ".join(words), {"algo": words[0], **keys}, config_dir)
        plan_from_keywords(composer.Task(None, [0], [1]), contender.keys, config_dir, None)  # to fail before any run
        return contender

    def minimize(
        self, tasks: Sequence[composer.Task] | composer.Problem, *, budget: int, runs: int, seed: int
    ) -> composer.Result:
        """Solve the tasks together, with all runs in one block."""
        overrides = {"block_size": runs, "history_points": 1, **self.keys}
        return composer.minimize(
            tasks, budget=budget, runs=runs, seed=seed, config_dir=self.config_dir, overrides=overrides
        )

    def least_values(
        self, objectives: Sequence[Sequence[Objective]], lower: Any, upper: Any, *, budget: int, seed: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Solve many problems on one box, each as a run of one search.

        The runs of a block learn nothing from one another, so they need not have the same objectives. This costs
        far less than a search for each problem, and tasks still meet only those of their own problem.

        Args:
            objectives: for each problem and each of its tasks, a function from x[n, dim] to f[n].

        Returns:
            The least value that was evaluated, and the number of evaluations, both as [problems, tasks].
        """
        runs, tasks = len(objectives), len(objectives[0])
        keys = {**self.keys, "budget": budget, "seed": seed, "runs": runs, "block_size": runs}
        job = plan_from_keywords([composer.Task(None, lower, upper) for _ in range(tasks)], keys, self.config_dir, None)
        search = Block(job, job.works[0], 0).search
        by_group = [objective for problem in objectives for objective in problem]
        least = np.full(len(by_group), np.inf)
        while not search.done:
            x = search.ask().x.double().cpu().numpy()
            group = search.asked_groups()
            order = group.argsort(kind="stable")
            present, starts = np.unique(group[order], return_index=True)
            f = np.empty(len(x))
            for each, rows in zip(present, np.split(order, starts[1:]), strict=False):
                f[rows] = by_group[each](x[rows])
            np.fmin.at(least, group, f)
            search.tell(torch.from_numpy(f)[:, None])
        return least.reshape(runs, tasks), search.spent
