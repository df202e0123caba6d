# What every case starts from. docs/reference.md explains each key.
defaults:
  - _self_
  - site: default
  - strategy: corrective
  - forecast: perfect
  - case: danish_north_sea

seed: 0

farm:
  hub_height_m: 100
  load_factors: null  # one for each turbine
  failure_rate_factor: 1  # on all Poisson rates and hazards
  failure_rate_by_month: null  # 12 factors on Poisson rates
  failure_rate_by_year: null

component_table: null  # a CSV or Excel file, merged into `components`

paris:
  exponent: 2
  geometry_factor: 1
  initial_damage: {distribution: exponential, mean: 0.02}
  total_rate_per_year: null  # calibrate the coefficients to this many failures a turbine-year

crew:
  shift_start_hour: 6
  shift_end_hour: 18
  cost_per_day: 0
  wage_per_hour: 0

dispatch:
  rule: risk_based  # or earliest
  vessels: null  # those that may go to a repair; null is all

waiting: null  # waiting times in place of weather windows; see docs/ageing.md

strategy:
  interval_years: 0.5
  alarm_threshold: 0.8
  repair_threshold: 0.3
  detection:
    max_probability: 1
    scale: {distribution: normal, mean: 0.4, cov: 0.1}
  inspection_cost: 0  # for each inspected mode
  vessel: null  # for visits; null is the cheapest
  age_years: 10
  block_years: 10
  opportunity_years: 1
  failures: at_once  # or at_inspection
  inspect_at_failure: false  # its findings can lengthen the failure's job, whatever `findings` says
  overdue_inspections: merge  # or skip those that fall in an outage
  inspection_months: null  # such as [5, 6, 7]: an inspection that falls due waits for them
  sensor_cost: 0  # to fit, for each monitored mode of each turbine
  sensor_yearly_cost: 0
  sensor_miss_probability: 0
  false_alarms_per_year: 0
  visit_share: null  # under risk_based; null is 1 for a single mode, and otherwise 0.5
  believed_rate_factor: 1  # under risk_based: the planner's failure rates over the true ones

forecast:
  scale: 1
  wave_error_m_per_hour: 0.005
  wind_error_ms_per_hour: 0.055
  wave_autocorrelation: [{weight: 1, hours: 40}]  # or `fitted`, to the weather record
  wind_autocorrelation: [{weight: 1, hours: 30}]
  wave_bias_m: 0  # the mean of forecast less truth
  wind_bias_ms: 0

uncertainty:
  access_sd: 0
  repair_time_sd: 0
  repair_time_mean: 1  # 1.2 is a mean overrun of a fifth

economics:
  currency: EUR
  investment_per_kw: null  # set it for net present value and levelised cost
  decommissioning_per_kw: 0

breakdown:
  by_year: false
  by_mode: false
