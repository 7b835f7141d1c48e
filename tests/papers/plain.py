"""The papers' operators as plain loops on lists of floats, and the means to compare them with ours.

Ours draw their random numbers in another way, so the two are compared as distributions.
"""

import numpy as np
from scipy import stats

ROWS = 6000


def spread(index, random):
    """The factor beta of simulated binary crossover (SBX)."""
    u = random.random()
    return (2 * u if u < 0.5 else 1 / (2 - 2 * u)) ** (1 / (index + 1))


def clip(value, lower=0.0, upper=1.0):
    return min(max(value, lower), upper)


def sbx_gene(near, far, index, random):
    beta = spread(index, random)
    return ((1 + beta) * near + (1 - beta) * far) / 2


def wide_sbx(p, r, index, random, *, exchange):
    """Both children of SBX on every gene. The first lies near p, unless genes are exchanged."""
    first, second = [], []
    for a, b in zip(p, r, strict=True):
        one = sbx_gene(a, b, index, random)
        pair = [clip(one), clip(a + b - one)]
        if exchange and random.random() < 0.5:
            pair.reverse()
        first.append(pair[0])
        second.append(pair[1])
    return first, second


def jmetal_sbx(p, q, random):
    """The first child of jMetal's SBX, with probability 0.9 and index 20. Its uncrossed genes are q's."""
    if random.random() < 0.1:
        return list(p)
    child = []
    for a, b in zip(p, q, strict=True):
        if random.random() < 0.5:
            child.append(b)
            continue
        low, high, sign, u = min(a, b), max(a, b), random.choice([-1, 1]), random.random()
        alpha = 2 - (1 + 2 * (low if sign < 0 else 1 - high) / (high - low)) ** -21
        beta = (u * alpha if u <= 1 / alpha else 1 / (2 - u * alpha)) ** (1 / 21)
        child.append(clip((low + high + sign * beta * (high - low)) / 2))
    return child


def binomial(offered, x, rate, random):
    always = random.randrange(len(x))
    return [clip(offered[j]) if j == always or random.random() < rate else x[j] for j in range(len(x))]


def de(x, first, second, random):
    return binomial([a + 0.5 * (b - c) for a, b, c in zip(x, first, second, strict=True)], x, 0.8, random)


def bounded_mutation(x, random):
    """Deb's bounded polynomial mutation, with index 20, of one gene on average."""

    def mutate(y, u):
        if u <= 0.5:
            return y + (2 * u + (1 - 2 * u) * (1 - y) ** 21) ** (1 / 21) - 1
        return y + 1 - (2 - 2 * u + (2 * u - 1) * y**21) ** (1 / 21)

    return [clip(mutate(y, random.random())) if random.random() < 1 / len(x) else y for y in x]


def proportional_mutation(x, random):
    """Polynomial mutation with index 5, by a share of the way to the wall, of one gene on average."""

    def mutate(y, u):
        return y * (2 * u) ** (1 / 6) if u < 0.5 else 1 - (1 - y) * (2 - 2 * u) ** (1 / 6)

    return [mutate(y, random.random()) if random.random() < 1 / len(x) else y for y in x]


def assert_alike(ours, plain, *landmarks):
    """Two samples of children [rows, genes] follow one distribution, by the Kolmogorov-Smirnov test.

    It is applied to each gene, and to what ties a child's genes together: its distance from each landmark, such as
    a parent, and the number of genes that it shares with it.
    """

    def views(children):
        children = np.asarray(children, dtype=float).reshape(len(children), -1)
        gaps = [np.abs(children - np.asarray(landmark)) for landmark in landmarks]
        columns = [*children.T, *(gap.sum(1) for gap in gaps), *((gap < 1e-7).sum(1) for gap in gaps)]
        return np.round(np.add(columns, 1.234e-7), 6)  # equal values stay equal, whatever their last digits

    for view, (one, other) in enumerate(zip(views(ours), views(plain), strict=True)):
        assert stats.ks_2samp(one, other, method="asymp").pvalue > 1e-6, f"the samples differ in view {view}"
