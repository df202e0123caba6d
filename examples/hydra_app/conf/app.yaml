# `scenario` and its groups (case, site, strategy, forecast) come from windkeep's package.
defaults:
  - scenario
  - override strategy: inspection
  - _self_

hydra:
  searchpath: [pkg://windkeep_conf]

objective: cost_total
lifetimes: 2048
cluster:
  workers: 0  # each job computes in its own process, since the launcher spreads the jobs
