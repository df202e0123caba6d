# @package _global_
# Boats or a service vessel, which jack-up charter, and how many technicians. The prices behind the
# answer are illustrative: see case/far_offshore.yaml and the groups `access` and `jack_up`.
defaults:
  - override /case: far_offshore

lifetimes: 2048  # the most that a candidate gets; those far behind get few

study:
  method: optimise
  parameters:
    access: [ctv, sov]
    jack_up: [on_failure, batch, seasonal, long_term]
    crew.technicians: {low: 12, high: 24, step: 4}
  variable: cost_total  # or opex, with a floor on availability
  statistic: mean  # or a risk measure, such as p90 or cvar95
  min_availability: null
