# @package _global_
# ebs_ga with dimension-aware selection.
# @name EBS-GA-DaS
# @paper binh-smmfea
defaults:
  - ebs_ga
  - override /source: kl_das_import_share
