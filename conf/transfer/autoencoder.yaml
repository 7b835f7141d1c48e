# The donor, mapped by a linear map between the tasks' first populations.
_target_: composer.components.transfer.autoencoder.Autoencoder
