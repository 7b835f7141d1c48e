# Every child learns from one of a few tasks, the nearest by their features. Made for a portfolio.
_target_: composer.components.source.near_partner.NearPartner
partners: 10
period: 5
reserve: 0.15
forgetting: 0.05
power: 0.5
sharpness: 1.0
