# A member gives way to its best child, unless that is worse.
_target_: composer.components.selection.best_child.BestChild
parents: each
tolerant: false
