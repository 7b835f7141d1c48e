# Cross with another task's centroid, on the gene pairs where it is ahead.
_target_: composer.components.source.dis.DimensionalInformation
max_rate: 0.3
