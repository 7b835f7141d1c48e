# @package _global_
# Our hybrid: each task learns where its children come from and how they are made.
defaults:
  # Below each option are the options inside it: `single` runs for one objective, and `several` for more.
  # A portfolio learns, for each task, which of the options in its brackets pay.
  - override /population: fixed

  - override /source: portfolio_or_potential
  #   single:  portfolio_das [none, learned_partner, kl_das_learned_partner]
  #   several: transfer_potential_portfolio picks the breeders, and portfolio [none, learned_partner] their sources

  - override /transfer: portfolio
  #   [sbx, de, binomial_few, copy]

  - override /variation: greedy_or_plain_portfolio
  #   single:  portfolio_greedy [de, de_whole, de_few_genes, de_line, sbx, sbx_wide, one_gene, de_to_elite]
  #   several: portfolio [de, de_whole, de_few_genes, de_line, sbx, sbx_wide, one_gene]

  - override /mutation: portfolio
  #   [none, polynomial]

  - override /selection: elitist_or_moead
  #   single:  elitist, which keeps the best of parents and children
  #   several: moead_aligned, which is MOEA/D with evenly spread directions
