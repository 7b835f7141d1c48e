"""Random hybrids of all options on awkward problems, for the tests and for `python -m benchmarks.hybrids --random`."""

from dataclasses import dataclass

import numpy as np
import torch

from composer import Choice, Integer, Real, Task
from composer.config import SLOTS
from composer.problems import Problem
from tests.support import OPTIONS, SHAPES, algorithm, bowl, option_node, start

CONTROLS = ({}, {}, {"transfer_enabled": False}, {"own_source": True})


def named(n_obj, options, **more):
    def objectives(v):
        cost = (v["size"] - 0.3) ** 2 + abs(v["count"] - 4) + (v["kind"] == "b")
        return cost if n_obj == 1 else np.stack([cost + v["size"], cost - v["size"]], 1)

    variables = {"size": Real(0.01, 2, log=True), "count": Integer(1, 9), "kind": Choice(options)}
    return Task(objectives, variables=variables, n_obj=n_obj, **more)


def constrained(dim, n_obj):
    return bowl(dim, n_obj, constraints=lambda x: x[:, :2] - 1, equalities=lambda x: x.sum(1) - 1, tolerance=0.2)


PROBLEMS = SHAPES | {
    "one variable": [bowl(1)],
    "unequal, one objective": [bowl(1), bowl(7), bowl(3, centre=1.9)],
    "equalities": [constrained(4, 1), bowl(3), bowl(2, constraints=lambda x: x[:, 0] + 5)],
    "equalities, two objectives": [constrained(4, 2), constrained(3, 2)],
    "named": [named(1, ["a", "b", "c"], features=[0]), named(1, ["b", "d"], features=[1])],
    "named, unequal": [named(2, ["a", "b"], constraints=lambda v: v["size"] - 1), named(1, ["b", "c"]), bowl(2)],
    "flat and failing": [
        Task(lambda x: np.zeros(len(x)), [0] * 3, [1] * 3),
        Task(lambda x: np.where(x[:, 0] < 0.5, np.nan, x.sum(1)), [0] * 3, [1] * 3),
    ],
}


@dataclass
class Trial:
    slots: dict[str, list[str]]
    """For each slot an option, or the name of a nest and the two options in it."""
    problem: str
    settings: dict

    @classmethod
    def drawn(cls, number):
        random = np.random.default_rng(number)

        def pick(values):
            return list(values)[random.integers(len(values))]

        def filling(slot):
            nests = ["every"] if slot in ("population", "selection") else ["every", "portfolio"]
            options = [pick(OPTIONS[slot]), pick(OPTIONS[slot])]
            return [pick(nests), *options] if random.random() < 0.15 else options[:1]

        sizes = {
            "runs": pick((1, 2)),
            "pop_size": pick((4, 7, 12)),
            "dtype": pick((torch.float64,) * 3 + (torch.float32,)),
        }
        settings = sizes | {"budget": 6 * sizes["pop_size"] + 1, "seed": number} | pick(CONTROLS)
        return cls({slot: filling(slot) for slot in SLOTS}, pick(PROBLEMS), settings)

    def algorithm(self):
        def node(slot, name, *inner):
            parts = [node(slot, each) for each in inner]
            outer = option_node(slot, name)
            if name == "every" and parts:
                return outer | {"usual": parts[0], "special": parts[1], "period": 2}
            return outer | {"options": dict(zip("ab", parts, strict=True))} if parts else outer

        return algorithm(**{slot: node(slot, *names) for slot, names in self.slots.items()})

    def check(self):
        """Run it, with a change to a restored search on the way, and raise if anything is amiss."""
        tasks = PROBLEMS[self.problem]
        problem, search = Problem("test", tasks), start(self.algorithm(), tasks, **self.settings)
        steps = 0
        while not search.done:
            x, counts = search.ask()
            assert x.isfinite().all(), "a point is not finite"
            search.tell(*problem._assess(x, counts))
            if (steps := steps + 1) == 3:
                saved, search = search.state_dict(), start(self.algorithm(), tasks, **self.settings)
                search.load_state_dict(saved)

        assert (search.spent.sum(1) == self.settings["budget"] * len(tasks)).all(), "the budget is not spent exactly"
        if self.settings.get("own_source") or not self.settings.get("transfer_enabled", True):
            assert not (search.transfers()[0] * (1 - np.eye(len(tasks)))).any(), "a control let a transfer through"
        found = search.solutions()
        for (run, number), size in np.ndenumerate(found.size):
            task = tasks[number]
            x, f = found.x[run, number, :size, : task.dim], found.f[run, number, :size, : task.n_obj]
            assert size > 0 and ((x >= task.lower) & (x <= task.upper)).all(), "no member, or one out of bounds"
            told = np.isfinite(f).all(1)
            assert told.all() or self.problem == "flat and failing", "a member was never evaluated"
            assert np.allclose(f[told], task.evaluate(x)[told], atol=1e-4), "a member has another point's values"
