# Every child learns from another task, and each task learns which of them pay.
_target_: composer.components.source.learned_partner.LearnedPartner
reserve: 0.2
forgetting: 0.05
power: 0.5
sharpness: 1.0
