# The donor, mapped by a kernel regression between the two present populations.
_target_: composer.components.transfer.kernel_map.KernelMap
segments: null
mate: 1
