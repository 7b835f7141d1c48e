# Nine genes in ten are the donor's.
_target_: composer.components.variation.de.DifferentialEvolution
rule: mate
crossover: 0.9
