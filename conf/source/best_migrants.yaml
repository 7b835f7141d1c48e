# The other tasks' best members.
_target_: composer.components.source.best_migrants.BestMigrants
migrants: 0.1
