# A DE child of the donor and two more mates.
_target_: composer.components.variation.de.DifferentialEvolution
rule: among_mates
weight: 0.5
crossover: 0.9
