# @package _global_
# The algorithms for several objectives, without ablations and variants.
runs: 10
block_size: 10
pop_size: 100

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algo: >-
        medley2,medley,mmtea_dts,ct_emt_moes,emt_pd,momfia,mtde_mkta,mo_mtea_pae,mtea_d_tsd,
        mo_mfea,mo_mfea_ii,mo_mfea_sade,mfea_akt,emt_egt,emt_et,matde,mtea_ad,mtea_d_dn,
        nsga2,nsga3,moead,nnia,vaea,ddeans,ar_moea,cmopso
