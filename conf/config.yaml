defaults:
  - _self_
  - population: fixed
  - source: none
  - transfer: sbx
  - variation: sbx
  - mutation: polynomial
  - selection: nsga2
  - suite: cplx
  - executor: none
  # A group can override only those above it, and the command line overrides them all.
  - algo: mmtea_dts
  - control: none
  - experiment: null
  - override hydra/job_logging: none

problems: null # names from the suite, such as [CPLX1,CPLX3]; null is all
runs: ${suite.runs}
seed: 0
budget: ${suite.budget} # evaluations per task
pop_size: ${suite.pop_size} # members per task
metrics: ${suite.metrics} # the first is the headline
history_points: ${suite.history_points}

target: null # a run stops once every task's headline score is this good: one number, or one for each task
max_seconds: null # the job stops after this long, and goes on if it is run again with the same out

transfer_enabled: true # false: every component stays, and no child crosses tasks
own_source: false # true: each task is its own source

device: auto
dtype: float64
workers: auto
block_size: null # the most runs that advance together; null follows from the job's sizes
checkpoint_seconds: 30 # a slow objective is saved after every step
on_error: raise # skip: an exception in an objective marks that point as failed

out: null # the result folder; null is a new one
tracking:
  enabled: true
  uri: null # null is MLFLOW_TRACKING_URI, or else sqlite:///mlflow.db
  experiment: ${suite.name}

hydra:
  job:
    name: composer
    chdir: false
  # A job makes its own folder, once its config has been checked. The manifest holds the config.
  output_subdir: null
  run:
    dir: .
  sweep:
    dir: multirun/${now:%Y-%m-%d_%H-%M-%S}
    subdir: .
