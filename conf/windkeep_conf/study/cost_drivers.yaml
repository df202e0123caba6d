# @package _global_
# Which inputs drive the cost. The ranges are illustrative: put your own in their place.
lifetimes: 128  # per point; each block of points has its own, so few are enough

study:
  method: sobol  # or morris, or tornado
  samples: null  # by default 128 for sobol, and 32 for morris
  variable: cost_total
  statistic: mean
  parameters:
    wear_failure_rate:
      keys:
        - paris.total_rate_per_year
        - components.*.paris.rate_per_year
        - components.*.markov.failure_rate_per_year
        - components.*.markov.modes.*.failure_rate_per_year
      relative: true
      low: 0.7
      high: 1.3
    random_failure_rate: {keys: components.*.poisson.rate_per_year, relative: true, low: 0.7, high: 1.3}
    repair_time:
      keys:
        - components.*.repair.mean_days
        - components.*.repair.hours
        - components.*.repair.phases.*.hours
      relative: true
      low: 0.75
      high: 1.25
    parts_cost: {keys: components.*.parts_cost, relative: true, low: 0.7, high: 1.3}
    vessel_day_rate:
      keys: [vessels.*.day_rate, vessels.*.yearly_cost]
      relative: true
      low: 0.7
      high: 1.3
    crew_cost:
      keys: [crew.cost_per_day, crew.wage_per_hour, crew.yearly_cost_per_technician]
      relative: true
      low: 0.8
      high: 1.2
    wave_limit: {keys: vessels.*.max_wave_m, relative: true, low: 0.8, high: 1.2}
    wind_limit: {keys: vessels.*.max_wind_ms, relative: true, low: 0.8, high: 1.2}
    electricity_price: {keys: economics.price_per_kwh, relative: true, low: 0.7, high: 1.3}
    interest_rate: {keys: economics.interest_rate, relative: true, low: 0.6, high: 1.4}
