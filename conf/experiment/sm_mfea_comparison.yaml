# @package _global_
# SM-MFEA with and without DaS against its seven baselines, on the paper's ten tasks.
defaults:
  - override /suite: cec17_10task

runs: 30
budget: 100000
pop_size: 100

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algo: sm_mfea_das,sm_mfea,mfea,mtea_ad,sbga,ebs_ga,matga,lsa,eme_bi
