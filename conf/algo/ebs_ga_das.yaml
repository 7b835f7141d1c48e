# @package _global_
# ebs_ga with dimension-aware selection.
defaults:
  - ebs_ga
  - override /source: kl_das_import_share
