"""Derive the best values of `mixed_families.py` from their structure: `python -m benchmarks.mixed_optima`."""

from itertools import product

import numpy as np
from scipy import optimize

from benchmarks import mixed_families as families


def best_spring(force: float) -> float:
    """Try every discrete setting. The price rises with the diameter, so the least that is allowed is the best."""
    settings = product(range(27), range(3, 41), families.STEELS, families.ENDS)
    v = dict(zip(("gauge", "coils", "steel", "ends"), map(np.array, zip(*settings, strict=True)), strict=True))
    # Three constraints bound the diameter from below. Each is the logarithm of a constant over a power of it.
    _, at_one = families.spring(v | {"diameter": np.ones(len(v["gauge"]))}, force)
    diameter = np.exp((at_one[:, [2, 3, 5]] / [3, 1, 1]).max(1) + 1e-12).clip(min=5)
    price, g = families.spring(v | {"diameter": diameter}, force)
    return float(price[(g <= 0).all(1)].min())


def best_redundancy(loss: float, most_weight: int) -> float:
    """Dynamic programming over the stages, with the least cost for each total weight."""
    least = {0: 0.0}
    for makes in families.STAGES.values():
        before, least = least, {}
        for (failure, price, weight), units, used in product(makes.values(), range(1, families.MOST_UNITS + 1), before):
            if (total := used + units * weight) <= most_weight:
                least[total] = min(least.get(total, np.inf), before[used] + units * price + loss * failure**units)
    return min(least.values())


def best_coating(glass: float, samples: int = 600, polished: int = 40) -> float:
    """Sample thicknesses for every sequence of films, and polish the best samples for each number of layers."""
    random, best = np.random.default_rng(0), np.inf
    for layers in range(1, families.LAYERS + 1):
        starts = []
        for films in product(families.FILMS.values(), repeat=layers):
            indices, thicknesses = np.array(films)[:, None], random.uniform(5, 200, (layers, samples))
            values = families.reflectance(indices, thicknesses, glass)
            starts += [(values[row], indices, thicknesses[:, row]) for row in values.argsort()[:2]]
        for _, indices, start in sorted(starts, key=lambda start: start[0])[: polished * (layers - 1) + 1]:
            found = optimize.minimize(
                lambda x, indices=indices: families.reflectance(indices, 100 * x[:, None], glass)[0],
                start / 100,
                method="SLSQP",
                bounds=[(0.05, 2)] * layers,
                tol=1e-11,
            )
            best = min(best, found.fun + 0.05 * layers)
    return float(best)


if __name__ == "__main__":
    print("spring", [best_spring(force) for force in families.FORCES])
    print("coating", [best_coating(glass) for glass in families.GLASSES])
    print("redundancy", [best_redundancy(*mission) for mission in families.MISSIONS])
