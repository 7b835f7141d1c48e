# portfolio, with a third option: to transfer only the genes on which the tasks agree.
defaults:
  - portfolio
  - /source@options.agreed: kl_das_learned_partner
  - _self_
