# The donor migrates unchanged.
_target_: composer.components.transfer.copy.Copy
scaled: 0.0
