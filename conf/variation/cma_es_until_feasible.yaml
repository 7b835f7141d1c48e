# portfolio_ranked, and CMA-ES with its augmented Lagrangian for a task that has no feasible member or has equalities.
defaults:
  - /variation@usual: portfolio_ranked
  - /variation@lane: cma_es
  - _self_
_target_: composer.components.nesting.until_feasible.UntilFeasible
period: 12
