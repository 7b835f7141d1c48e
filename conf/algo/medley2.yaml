# @package _global_
# Our default. For one objective, CMA-ES whose related tasks share shapes and points, beside a small population.
# For several, a portfolio of moves under MOEA/D, whose result is an archive of the best points seen.
defaults:
  # Below each option are the options inside it: `single` runs for one objective, and `several` for more.
  # A portfolio learns, for each task, which of the options in its brackets pay.
  - override /population: fixed

  - override /source: near_portfolio_or_potential
  #   single:  portfolio_near [none, near_partner, kl_das_near_partner]
  #   several: transfer_potential_near picks the breeders, and portfolio_own_or_near [none, near_partner] their sources

  - override /transfer: mixing_or_foreign_portfolio
  #   single:  portfolio_mixing [sbx, de, binomial_few]
  #   several: portfolio_foreign [sbx, de, binomial_few, copy, foreign_difference]

  - override /variation: cma_es_or_portfolio
  #   single:  cma_es_beside_portfolio, in which related_cma_es takes steps of its own
  #            beside portfolio_changing [de, de_few_genes, de_to_elite, sbx_wide, one_gene]
  #   several: cma_es_until_feasible, in which cma_es helps a task that has no feasible member or has equalities,
  #            beside portfolio_ranked [de, de_few_genes, de_line, rank_de_inherited around de_inherited, sbx, one_gene]

  - override /mutation: none_or_no_repeats
  #   single:  none
  #   several: portfolio_no_repeats changes a child that repeats a known point, after portfolio [none, polynomial]

  - override /selection: elitist_or_moead_archived
  #   single:  by_lane, with best_child for the steps of CMA-ES and elitist_greedy for the others
  #   several: moead_archived keeps the best points that moead_normalised finds. That scales the objectives
  #            for moead_confined, in which a child competes only in its own direction.
