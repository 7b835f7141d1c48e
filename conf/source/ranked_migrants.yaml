# Another task's best member in every step, and a fifth of the children from one task in every 5th.
_target_: composer.components.source.ranked_migrants.RankedMigrants
migrants: 0.2
period: 5
