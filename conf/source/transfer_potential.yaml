# Only the fifth with the highest potential breeds; a tenth of the children go to another task.
_target_: composer.components.source.transfer_potential.TransferPotential
one_in: 5
rate: 0.1
floor: 0.0
