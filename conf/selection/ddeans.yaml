# Fronts, then the best point near each farthest direction; parents by tournament.
_target_: composer.components.selection.ddeans.DynamicDecomposition
parents: tournament
