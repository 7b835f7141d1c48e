# related_cma_es in steps of its own, beside a portfolio that gets more children while it pays better.
defaults:
  - /variation@usual: portfolio_changing
  - /variation@lane: related_cma_es
  - _self_
_target_: composer.components.nesting.beside.Beside
least: 0.05
most: 0.5
least_with_choices: 0.4
