# Whole generations from all tasks, as often as imports have beaten the task's best.
_target_: composer.components.source.import_share.ImportShare
