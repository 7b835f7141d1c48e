# Learns which of five moves within the task pay. None of them returns the parent.
defaults:
  - /variation@options.de: de
  - /variation@options.de_few_genes: de_few_genes
  - /variation@options.de_to_elite: de_to_elite
  - /variation@options.sbx_wide: sbx_wide
  - /variation@options.one_gene: one_gene
  - _self_
_target_: composer.components.nesting.portfolio.Portfolio
reserve: 0.2
forgetting: 0.05
power: 0.5
sharpness: 1.0
