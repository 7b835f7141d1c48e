# A copy of the parent.
_target_: composer.components.variation.none.NoVariation
