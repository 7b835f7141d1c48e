# @package _global_
# Every distinct algorithm on the suites that it suits, at small budgets. Each suite is an experiment of its own.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      experiment: >-
        ranking/cplx,ranking/cec17,ranking/cec17_so,ranking/pv,ranking/vessel,
        ranking/arm,ranking/sopm,ranking/scp,ranking/moscp
