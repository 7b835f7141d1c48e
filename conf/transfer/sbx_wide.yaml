# Wide SBX on every gene, all near the parent or all near the donor.
defaults:
  - sbx
  - _self_
index: 2
probability: 1.0
gene_rate: 1.0
exchange: false
bounded: false
