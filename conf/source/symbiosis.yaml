# The latest children of the task whose migrants have done best.
_target_: composer.components.source.symbiosis.Symbiosis
