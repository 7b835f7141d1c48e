# Active CMA-ES with IPOP restarts: learns each task's mean, step size and shape.
_target_: composer.components.strategy.evolution_strategy.EvolutionStrategy
step: 0.2
active: true
restarts: true
growth: 2.0
lagrangian: true
separable_above: 100
wall_penalty: 0.0
polish: false
