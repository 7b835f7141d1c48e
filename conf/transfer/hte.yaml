# A DE child of the source task, or SBX across the tasks.
_target_: composer.components.transfer.hte.HybridTransfer
sbx_share: 0.5
weight: 0.5
crossover: 0.8
index: 20
sbx_probability: 0.9
