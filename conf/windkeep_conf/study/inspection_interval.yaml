# @package _global_
# How often to inspect.
defaults:
  - override /strategy: inspection

lifetimes: 32768  # the most that a candidate gets; those far behind get few

study:
  method: optimise
  parameters:
    strategy.interval_years: {low: 0.05, high: 2, step: 0.05}
  variable: cost_total
  statistic: mean  # or a risk measure, such as p90 or cvar95
  min_availability: null
