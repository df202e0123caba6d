# @package _global_
# How many crew transfer vessels and technicians to keep.
defaults:
  - override /case: reference_farm

lifetimes: 8192  # the most that a candidate gets; those far behind get few

study:
  method: optimise
  parameters:
    vessels.ctv.count: {low: 1, high: 5}
    crew.technicians: {low: 16, high: 44, step: 4}
  variable: cost_total
  statistic: mean  # or a risk measure, such as p90 or cvar95
  min_availability: null
