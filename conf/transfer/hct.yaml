# Any variable of the donor, rescaled by the two tasks' means.
_target_: composer.components.transfer.hct.HorizontalCulturalTransmission
index: 20
