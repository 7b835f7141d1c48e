# @package _global_
# The algorithms for one objective, without ablations and variants.
runs: 10
block_size: 10
pop_size: 100

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algo: >-
        medley2,medley,cma_es,mtes_kg,l_shade,lsa,eme_bi,sm_mfea_das,sm_mfea,
        mfea,mfea_ii,mtea_ad,sbga,ebs_ga,matga,ga
