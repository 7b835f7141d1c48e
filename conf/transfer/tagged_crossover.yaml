# One of six crossovers, by a tag that spreads with success.
_target_: composer.components.transfer.tagged_crossover.TaggedCrossover
index: 20
memory: 20
