# Fronts, then the emptiest reference directions.
_target_: composer.components.selection.nsga3.ReferenceDirections
parents: uniform
