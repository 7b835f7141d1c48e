# Learns which of six moves within the task pay. One is DE with ranked mates and inherited parameters.
defaults:
  - /variation@options.de: de
  - /variation@options.de_few_genes: de_few_genes
  - /variation@options.de_line: de_line
  - /variation@options.rank_de_inherited: rank_de_inherited
  - /variation@options.sbx: sbx
  - /variation@options.one_gene: one_gene
  - _self_
_target_: composer.components.nesting.portfolio.Portfolio
reserve: 0.5
forgetting: 0.05
power: 0.25
sharpness: 1.0
