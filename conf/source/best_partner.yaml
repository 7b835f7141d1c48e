# Two children with a member of a random task, at a rate that follows success.
_target_: composer.components.source.best_partner.BestPartner
rate: 0.5
learning_rate: 0.02
