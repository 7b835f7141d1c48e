"""From a selection's judgement to the `Survivors` that it returns."""

from functools import cached_property

import torch
from jaxtyping import Bool, Float
from torch import Tensor

from composer.engine import Brood, Children, State, Survivors
from composer.engine.contest import Contest
from composer.kernels import costs
from composer.kernels.dominance import fitness_order
from composer.kernels.indexing import best_row_by, indices, lookup, take_from_both
from composer.kernels.shapes import RowMask
from composer.kernels.survival import relative_gain
from composer.toolbox import arguments
from composer.validation import WholeFrom1, check


class Candidates:
    """Each group's members and then its children, side by side, for a selection that keeps the best of both.

    Groups may have different numbers of children, so some candidates are gaps. A gap has the largest cost of all and
    is not `feasible`. So is a child that the budget could not pay for.

    Args:
        state: the populations, as `Selection.survive` gets them.
        brood: the step's brood.
        children: its evaluated children.
    """

    def __init__(self, state: State, brood: Brood, children: Children) -> None:
        arguments.tensor("children.f", children.f, rows=len(brood), objectives=state.space.objectives)
        self._state, self._children, self._contest = state, children, Contest(state, brood, children)

    @property
    def f(self) -> Float[Tensor, "groups candidates objectives"]:
        """The costs, [groups, candidates, objectives]: a feasible point's objectives, and huge numbers otherwise."""
        return self._contest.f

    @cached_property
    def x(self) -> Float[Tensor, "groups candidates genes"]:
        """The genes, [groups, candidates, genes]. Those of a gap mean nothing."""
        return lookup(torch.cat([self._state.members, self._children.x]), self._contest.origin)

    @cached_property
    def feasible(self) -> Bool[Tensor, "groups candidates"]:
        """Whether each candidate, [groups, candidates], has finite objectives and meets its constraints."""
        return self.f[..., 0] < costs.infeasible(self.f.dtype)

    @cached_property
    def normalised(self) -> Float[Tensor, "groups candidates objectives"]:
        """The costs measured from the ideal point and divided by `state.scale`, for distances and scalarising.

        The shape is that of `f`. No value is above 1e6, which is what a candidate that is not feasible has.
        """
        scaled = (self.f - self._state.ideal.unsqueeze(1)) / self._state.scale.unsqueeze(1)
        return scaled.clamp(max=1e6).where(self.feasible.unsqueeze(2), 1e6)

    def survivors(self, size: int, score: Tensor, *tie_breaks: Tensor) -> Survivors:
        """Keep the `size` candidates of each group that have the lowest score, and put them in that order.

        Feasible candidates always come first, and the others follow by their violation, whatever their score. A score
        of NaN counts as infinity. Where all scores are equal, members stay.

        Args:
            size: the number of places, as `Selection.survive` gets it.
            score: [groups, candidates], of which less is better.
            tie_breaks: further scores of that shape. Each decides only where all before it are equal.

        Returns:
            What `Selection.survive` returns. A child's gain is how far it stands ahead of its parent, as a share of
            the parent's position; with one objective it is the relative fall in cost.
        """
        groups, candidates, _ = self.f.shape
        if check("size", size, WholeFrom1) > candidates:
            raise ValueError(f"size is {size}, but there are only {candidates} candidates")
        scores = [
            arguments.reals("a score", each, groups=groups, candidates=candidates) for each in (score, *tie_breaks)
        ]
        keys = [self.f[..., 0].where(~self.feasible, 0), *(each.where(self.feasible, 0) for each in scores)]
        order = indices(candidates, self.f).expand(groups, -1)
        for key in reversed(keys):
            order = order.gather(1, key.nan_to_num(torch.inf, torch.inf).gather(1, order).argsort(stable=True))
        return self._contest.survivors(order, size)


def replace_parents(state: State, brood: Brood, children: Children, size: int, wins: RowMask) -> Survivors:
    """Put each winning child in its parent's place, for a selection in which a child meets only its parent.

    Of several winners with one parent, the one with the least sum of costs takes the place. A child that the budget
    could not pay for never wins. If the population shrinks, the worst by front and crowding distance go.

    Args:
        state: the populations, as `Selection.survive` gets them.
        brood: the step's brood.
        children: its evaluated children.
        size: the number of places.
        wins: [rows], booleans that say whether each child beats its parent, whose costs are
            `state.f.flatten(0, 1)[brood.parent]`.

    Returns:
        What `Selection.survive` returns. A winner's gain is its largest relative fall in any cost.
    """
    if arguments.tensor("wins", wins, rows=len(brood)).dtype != torch.bool:
        raise ValueError(f"wins has the type {wins.dtype}; it must hold booleans")
    if check("size", size, WholeFrom1) > state.places:
        raise ValueError(f"size is {size}, but there are only {state.places} places")
    arguments.tensor("children.f", children.f, rows=len(brood), objectives=state.space.objectives)
    members, held = len(state.members), state.f.flatten(0, 1)
    wins = wins & (children.f[:, 0] < costs.empty(held.dtype))
    _, winner = best_row_by(brood.parent, children.f.sum(1).masked_fill(~wins, torch.inf), members)
    origin = (winner + members).where(winner >= 0, indices(members, winner)).view(state.space.groups, -1)
    if size < state.places:
        origin = origin.gather(1, fitness_order(take_from_both(held, children.f, origin))[:, :size])
    gain = relative_gain(lookup(held, brood.parent), children.f).amax(1) * wins
    living = None if state.living is None else state.living.clamp(max=size)
    return Survivors(origin=origin, gain=gain, living=living, in_place=size == state.places)
