# Small normal noise on one gene of the parent, on average.
_target_: composer.components.variation.sparse_noise.SparseNoise
deviation: 0.01
