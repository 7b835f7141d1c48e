# A move towards the peak of the product of the two tasks' Gaussians.
_target_: composer.components.transfer.gaussian.GaussianTransfer
noise: 0.01
