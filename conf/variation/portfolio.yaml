# Learns which of seven moves within the task pay.
defaults:
  - /variation@options.de: de
  - /variation@options.de_whole: de_whole
  - /variation@options.de_few_genes: de_few_genes
  - /variation@options.de_line: de_line
  - /variation@options.sbx: sbx
  - /variation@options.sbx_wide: sbx_wide
  - /variation@options.one_gene: one_gene
  - _self_
_target_: composer.components.nesting.portfolio.Portfolio
reserve: 0.3
forgetting: 0.05
power: 0.25
sharpness: 1.0
