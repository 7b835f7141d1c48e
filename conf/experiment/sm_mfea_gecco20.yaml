# @package _global_
# The same comparison on 500 tasks: Tables IV and V of the SM-MFEA paper.
defaults:
  - override /suite: gecco20

runs: 30
budget: 100000
pop_size: 100

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algo: sm_mfea_das,sm_mfea,mfea,mtea_ad,sbga,ebs_ga,matga,lsa,eme_bi
