# DE: the parent plus half the difference of two mates.
_target_: composer.components.variation.de.DifferentialEvolution
rule: current
weight: 0.5
crossover: 0.8
outside: clip
