"""The usual crossovers and mutation, on genes in the unit cube. Each row gives one child."""

from typing import Any

from torch import Generator, Tensor

from composer.kernels import crossover, mutation
from composer.kernels.shapes import Genes, RowValues
from composer.toolbox import arguments
from composer.validation import FiniteFrom0, Probability, check


def sbx(
    parent: Genes,
    mate: Genes,
    random: Generator,
    *,
    index: float = 20.0,
    gene_rate: float = 1.0,
    exchange: bool = False,
    bounded: bool = False,
) -> Genes:
    """Cross by simulated binary crossover (Deb and Agrawal, 1995), and return the child near `parent`, [rows, genes].

    A crossed gene is (p + r) / 2 + beta (p - r) / 2 for the parent's value p and the mate's r, where the spread beta is
    drawn around 1. `gene_rate=0.5, exchange=True, bounded=True` is the form that NSGA-II's code uses.

    Args:
        parent: [rows, genes].
        mate: [rows, genes].
        random: the search's generator.
        index: the distribution index eta_c. The larger it is, the nearer the child lies to a parent.
        gene_rate: the probability that a gene is crossed. The others stay the parent's.
        exchange: whether each crossed gene lands near the mate as often as near the parent.
        bounded: whether the spread ends at the walls of the unit cube, in which both parents must then lie. Otherwise
            a child may lie outside, and the engine clips it.
    """
    parent, mate = _pair("mate", parent, mate)
    index, gene_rate = check("index", index, FiniteFrom0), check("gene_rate", gene_rate, Probability)
    if bounded:
        parent, mate = _in_cube("parent", parent), _in_cube("mate", mate)
    return crossover.sbx(parent, mate, random, index=index, gene_rate=gene_rate, exchange=exchange, bounded=bounded)


def binomial_crossover(parent: Genes, mutant: Genes, random: Generator, *, rate: float | RowValues) -> Genes:
    """Cross as differential evolution does (Storn and Price, 1997), and return the child, [rows, genes].

    Args:
        parent: [rows, genes].
        mutant: [rows, genes]. One random gene of each child always comes from it.
        random: the search's generator.
        rate: the probability CR that a gene comes from `mutant`: a number, or one for each row, [rows].
    """
    parent, mutant = _pair("mutant", parent, mutant)
    if isinstance(rate, Tensor):
        rate = arguments.reals("rate", rate, rows=len(parent)).to(parent.dtype)
    else:
        rate = check("rate", rate, Probability)
    return crossover.binomial(mutant, parent, rate, random)


def polynomial_mutation(x: Genes, random: Generator, *, index: float = 20.0, rate: float | None = None) -> Genes:
    """Return a copy of `x`, [rows, genes], after bounded polynomial mutation (Deb and Goyal, 1996).

    Args:
        x: [rows, genes]. It is clipped to the unit cube first, in which the result lies too.
        random: the search's generator.
        index: the distribution index eta_m. The larger it is, the smaller the steps.
        rate: the probability that a gene mutates. By default one gene of each row does, on average.
    """
    x, index = _genes("x", x).clamp(0, 1), check("index", index, FiniteFrom0)
    rate = 1 / x.shape[1] if rate is None else check("rate", rate, Probability)
    return mutation.polynomial(x, random, rate=rate, index=index, bounded=True) if rate * len(x) > 1e-300 else x


def _genes(name: str, value: Any) -> Genes:
    genes = arguments.reals(name, value, rows=None, genes=None)
    if not genes.shape[1]:
        raise ValueError(f"{name} has shape {list(genes.shape)}; it needs at least one gene")
    return genes


def _pair(name: str, parent: Any, other: Any) -> tuple[Genes, Genes]:
    first = _genes("parent", parent)
    return first, arguments.reals(name, other, rows=first.shape[0], genes=first.shape[1]).to(first.dtype)


def _in_cube(name: str, x: Genes) -> Genes:
    if not ((x >= 0) & (x <= 1)).all():
        raise ValueError(f"{name} has genes outside 0 to 1, or NaN; clamp them, or pass bounded=False")
    return x
