# SBX of two tournament winners, and then polynomial mutation.
_target_: composer.components.variation.tournament_sbx.TournamentSbx
index: 20
mutation_index: 15
