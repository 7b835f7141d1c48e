# @package _global_
# Small populations at 4,000 evaluations per member: Figure 13 of the CT-EMT-MOES paper.
# The budgets differ, so report it with --unlike separate.
defaults:
  - override /suite: cec17

problems: [CIHS, NILS]
runs: 20

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      +experiment/members: n5,n10,n20,n40
      algo: ct_emt_moes,mo_mfea
