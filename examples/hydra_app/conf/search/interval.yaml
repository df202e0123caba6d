# @package _global_
# Optuna searches for the cheapest interval between inspections. All trials keep one seed, so
# they share their luck and differ only by the interval.
defaults:
  - override /hydra/sweeper: optuna

hydra:
  sweeper:
    direction: minimize
    n_trials: 16
    n_jobs: 2
    sampler: {seed: 0}
    params:
      strategy.interval_years: interval(0.05, 2)
