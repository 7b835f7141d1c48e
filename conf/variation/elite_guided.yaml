# SBX on the side of a random non-dominated member.
_target_: composer.components.variation.elite_guided.EliteGuided
index: 20
