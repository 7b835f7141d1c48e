# Each task learns how often to mate with each task, and how often to mutate.
_target_: composer.components.source.smp.SelectionMatrix
learning_rate: 0.1
reserve: 0.1
