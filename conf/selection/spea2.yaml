# Strength and density; parents by tournament.
_target_: composer.components.selection.spea2.StrengthPareto
parents: tournament
