# Only the better half breeds, and competes with the children.
_target_: composer.components.selection.better_half.BetterHalf
share: 0.5
