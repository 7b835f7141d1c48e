# Fronts, then the widest angles between objective vectors.
_target_: composer.components.selection.vaea.VectorAngles
parents: uniform
