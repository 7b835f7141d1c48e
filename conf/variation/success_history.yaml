# L-SHADE's DE: towards one of the best members, with F and CR learned from successes.
_target_: composer.components.variation.success_history.SuccessHistory
rule: to_best
memory: 6
best: 0.11
fewest_best: 2
archive: 2.6
freeze: true
