# SBX on half of the genes; the others come from the parent or from the donor.
_target_: composer.components.variation.sbx.SimulatedBinaryCrossover
index: 20
probability: 0.9
gene_rate: 0.5
exchange: true
side: either
bounded: true
