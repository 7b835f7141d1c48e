# Adds up to two children to each task's generation, for as long as they pay.
_target_: composer.components.source.external_samples.ExternalSamples
most: 2
period: 50
