# Fronts, then SPEA2's truncation; every member is a parent once.
_target_: composer.components.selection.truncation.FrontsAndTruncation
parents: each
