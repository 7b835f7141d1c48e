"""Three families of related tasks with integers and choices, for `python -m benchmarks.outside mixed`.

The models are the usual ones of their fields. The sizes, prices and material constants are plausible values of our own.
Each function gets a dict from a variable's name to a column. `mixed_optima.py` derives the best values.
"""

from functools import partial

import numpy as np

from composer import Choice, Integer, Real, Task

Columns = dict[str, np.ndarray]

BEST = {
    "spring": (1.60551736, 5.73710284, 21.4252332),
    "coating": (0.281051054, 0.305132967, 0.275468986),
    "redundancy": (139.92832, 174.2673, 192.576875),
}
"""The least feasible value of each task. It is exact, but for the coatings it is the best of a wide search."""

# Tensile strength of a wire of 1 mm (MPa), the power of the diameter by which it falls, the share of it that is
# allowed in shear, the shear modulus (MPa), and the price of a cubic centimetre.
STEELS = {
    "music": (2210, 0.145, 0.45, 81_700, 2.6),
    "oil-tempered": (1850, 0.187, 0.50, 77_200, 1.3),
    "hard-drawn": (1780, 0.190, 0.45, 79_300, 1.0),
    "chrome-vanadium": (2000, 0.168, 0.50, 77_200, 3.1),
    "chrome-silicon": (1970, 0.108, 0.50, 77_200, 4.0),
}
# Coils that do not flex, further wire diameters in the solid length, the share of the free length that can buckle, and
# the factor on the price.
ENDS = {
    "plain": (0, 1, 1.0, 1.0),
    "ground": (1, 0, 0.8, 1.15),
    "squared": (2, 1, 0.7, 1.05),
    "squared and ground": (2, 0, 0.5, 1.25),
}
FORCES = (100, 300, 900)  # N
TRAVEL, BORE = 40, 50  # mm

# Refractive indices.
FILMS = {"MgF2": 1.38, "SiO2": 1.46, "Al2O3": 1.63, "ZrO2": 2.05, "TiO2": 2.35}
GLASSES = (1.52, 1.65, 1.85)
WAVELENGTHS = np.linspace(420, 680, 14)  # nm
LAYERS = 4

# For each stage and each of its makes: a unit's chance of failing in a mission, its price, and its weight in kg.
STAGES = {
    "pump": {"a": (0.10, 9, 5), "b": (0.04, 21, 6), "c": (0.07, 17, 3), "d": (0.16, 5, 4)},
    "valve": {"a": (0.03, 8, 3), "b": (0.08, 3, 2), "c": (0.05, 9, 1), "d": (0.12, 2, 3)},
    "filter": {"a": (0.20, 2, 2), "b": (0.11, 6, 2), "c": (0.06, 7, 4), "d": (0.15, 5, 1)},
    "sensor": {"a": (0.09, 7, 1), "b": (0.14, 3, 1), "c": (0.05, 6, 2), "d": (0.02, 19, 2)},
    "battery": {"a": (0.06, 10, 8), "b": (0.13, 12, 3), "c": (0.08, 22, 4), "d": (0.18, 4, 6)},
    "computer": {"a": (0.01, 40, 4), "b": (0.07, 11, 3), "c": (0.04, 25, 2), "d": (0.10, 14, 1)},
}
MISSIONS = ((2_000, 40), (10_000, 50), (50_000, 70))  # the loss from a failure, and the most weight
MOST_UNITS = 5


def look_up(table: dict, names: np.ndarray) -> np.ndarray:
    """The table's entries for a column of names, with the rows last."""
    return np.array([table[name] for name in names]).T


def wire_diameter(gauge: np.ndarray) -> np.ndarray:
    """The catalogue has twenty sizes for each power of ten, from 0.5 mm."""
    return 0.5 * 10 ** (gauge / 20)


def spring(v: Columns, force: float) -> tuple[np.ndarray, np.ndarray]:
    """The price of a helical compression spring, and seven constraints.

    Under the force it must give way by `TRAVEL`, within a tenth, and neither yield nor buckle. It must fit the bore,
    and its mean diameter must be 4 to 12 times the wire's.
    """
    strength, fall, allowed, modulus, price = look_up(STEELS, v["steel"])
    dead, extra, buckling, finish = look_up(ENDS, v["ends"])
    wire, diameter, coils = wire_diameter(v["gauge"]), v["diameter"], v["coils"]
    index = diameter / wire
    stress = (4 * index + 2) / (4 * index - 3).clip(min=1) * 8 * force * diameter / (np.pi * wire**3)
    travel = 8 * force * diameter**3 * coils / (modulus * wire**4)
    length = wire * (coils + dead + extra) + 1.25 * TRAVEL
    ratios = [
        stress / (allowed * strength / wire**fall),
        travel / (1.1 * TRAVEL),
        0.9 * TRAVEL / travel,
        buckling * length / (2.63 * diameter),
        (diameter + wire) / BORE,
        4 / index,
        index / 12,
    ]
    volume = np.pi**2 / 4 * wire**2 * diameter * (coils + dead) / 1000
    return price * finish * volume, np.log(ratios).T


def reflectance(indices: np.ndarray, thicknesses: np.ndarray, glass: float) -> np.ndarray:
    """The mean percentage of normal light that films [layers, n] reflect, by their characteristic matrices.

    The first film lies on the glass.
    """
    electric, magnetic = np.complex128(1), np.complex128(glass)
    for index, thickness in zip(indices[..., None], thicknesses[..., None], strict=True):
        phase = 2 * np.pi * index * thickness / WAVELENGTHS
        cos, sin = np.cos(phase), 1j * np.sin(phase)
        electric, magnetic = cos * electric + sin / index * magnetic, sin * index * electric + cos * magnetic
    return 100 * (np.abs((electric - magnetic) / (electric + magnetic)) ** 2).mean(-1)


def coating(v: Columns, glass: float) -> np.ndarray:
    """The reflectance of an antireflection coating, plus 0.05 for each layer. Films beyond `layers` have no effect."""
    indices = np.array([look_up(FILMS, v[f"film{layer}"]) for layer in range(LAYERS)])
    thicknesses = np.array([v[f"thickness{layer}"] * (layer < v["layers"]) for layer in range(LAYERS)])
    return reflectance(indices, thicknesses, glass) + 0.05 * v["layers"]


def redundancy(v: Columns, loss: float, most_weight: float) -> tuple[np.ndarray, np.ndarray]:
    """The price of stages in series plus the expected loss, and a constraint on their weight.

    A stage has units of one make in parallel, and fails if they all do. The loss is paid for each stage that fails.
    """
    costs, weights = [], []
    for stage, makes in STAGES.items():
        (failure, price, weight), units = look_up(makes, v[f"{stage}_make"]), v[f"{stage}_units"]
        costs.append(units * price + loss * failure**units)
        weights.append(units * weight)
    return np.sum(costs, axis=0), np.sum(weights, axis=0)[:, None] / most_weight - 1


def problems() -> dict[str, list[Task]]:
    coil: dict = {"gauge": Integer(0, 26), "coils": Integer(3, 40), "diameter": Real(5, 50)}
    coil |= {"steel": Choice(list(STEELS)), "ends": Choice(list(ENDS))}
    stack: dict = {"layers": Integer(1, LAYERS)}
    for layer in range(LAYERS):
        stack |= {f"film{layer}": Choice(list(FILMS)), f"thickness{layer}": Real(5, 200)}
    system: dict = {}
    for stage, makes in STAGES.items():
        system |= {f"{stage}_make": Choice(list(makes)), f"{stage}_units": Integer(1, MOST_UNITS)}
    return {
        "spring": [
            Task(partial(spring, force=force), variables=coil, n_constraints=7, features=[force]) for force in FORCES
        ],
        "coating": [Task(partial(coating, glass=glass), variables=stack, features=[glass]) for glass in GLASSES],
        "redundancy": [
            Task(
                partial(redundancy, loss=loss, most_weight=most),
                variables=system,
                n_constraints=1,
                features=[loss, most],
            )
            for loss, most in MISSIONS
        ],
    }
