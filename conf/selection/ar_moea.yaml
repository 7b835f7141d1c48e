# Fronts, then IGD-NS with reference points that follow the front; parents by tournament.
_target_: composer.components.selection.ar_moea.AdaptiveReferences
parents: tournament
