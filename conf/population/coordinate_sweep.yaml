# Every member changes one gene at a time.
_target_: composer.components.population.coordinate_sweep.CoordinateSweep
