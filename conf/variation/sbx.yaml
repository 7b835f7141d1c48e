# SBX on half of the genes; the others stay the parent's.
_target_: composer.components.variation.sbx.SimulatedBinaryCrossover
index: 20
probability: 0.9
gene_rate: 0.5
exchange: true
side: parent
bounded: true
