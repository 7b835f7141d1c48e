# Fronts, then crowding distance; parents by tournament.
_target_: composer.components.selection.nsga2.RankAndCrowding
parents: tournament
