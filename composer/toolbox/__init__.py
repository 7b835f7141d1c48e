"""What components share, for writing your own. Every function works on all runs and tasks at once.

A *group* is one task's population in one run, a *place* is a position in a group, and a *row* is one child. Functions
take and return torch tensors, leave their arguments as they were, and raise a `ValueError` for a wrong shape. Those
that draw take `random`, the `torch.Generator` that a component's method is given.
"""

from composer.toolbox.draws import bernoulli, categorical, distinct_integers, integers, normal, tournament, uniform
from composer.toolbox.groups import sum_by_group
from composer.toolbox.objectives import (
    crowding_distance,
    dominates,
    nondominated,
    pareto_rank,
    tchebycheff,
    weight_vectors,
)
from composer.toolbox.operators import binomial_crossover, polynomial_mutation, sbx
from composer.toolbox.parameters import Checked, Count, NonNegative, Rate, Share, share_of
from composer.toolbox.survival import Candidates, replace_parents
from composer.toolbox.wrapper import Wrapper

__all__ = [
    "Candidates",
    "Checked",
    "Count",
    "NonNegative",
    "Rate",
    "Share",
    "Wrapper",
    "bernoulli",
    "binomial_crossover",
    "categorical",
    "crowding_distance",
    "distinct_integers",
    "dominates",
    "integers",
    "nondominated",
    "normal",
    "pareto_rank",
    "polynomial_mutation",
    "replace_parents",
    "sbx",
    "share_of",
    "sum_by_group",
    "tchebycheff",
    "tournament",
    "uniform",
    "weight_vectors",
]
