# @package _global_
# Six algorithms with and without DaS: Table VI of the SM-MFEA paper. suite=cec17_10task is a fiftieth of the work.
defaults:
  - override /suite: gecco20

runs: 30
budget: 100000
pop_size: 100

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algo: sm_mfea_das,sm_mfea,mfea_das,mfea,sbga_das,sbga,matga_das,matga,lsa_das,lsa,eme_bi_das,eme_bi
