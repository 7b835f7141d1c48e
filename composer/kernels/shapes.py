"""Tensor shapes, named once.

A *group* is one task's subpopulation in one run, numbered `run * tasks + task`. A *place* is a position within a
group, and a *member* is numbered `group * places + place`. A *row* is one child.
"""

from typing import TypeAlias

from jaxtyping import Bool, Float, Int
from torch import Tensor

Genes: TypeAlias = Float[Tensor, "rows genes"]
Objectives: TypeAlias = Float[Tensor, "rows objectives"]
RowIndex: TypeAlias = Int[Tensor, " rows"]
RowMask: TypeAlias = Bool[Tensor, " rows"]
RowValues: TypeAlias = Float[Tensor, " rows"]

GroupGenes: TypeAlias = Float[Tensor, "groups places genes"]
GroupObjectives: TypeAlias = Float[Tensor, "groups places objectives"]
PlaceIndex: TypeAlias = Int[Tensor, "groups places"]
PlaceMask: TypeAlias = Bool[Tensor, "groups places"]
PlaceValues: TypeAlias = Float[Tensor, "groups places"]

GroupCounts: TypeAlias = Int[Tensor, " groups"]
PerGene: TypeAlias = Float[Tensor, "groups genes"]
PerObjective: TypeAlias = Float[Tensor, "groups objectives"]
