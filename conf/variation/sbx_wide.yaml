# Wide SBX on every gene, each near either parent.
defaults:
  - sbx
  - _self_
index: 2
probability: 1.0
gene_rate: 1.0
bounded: false
