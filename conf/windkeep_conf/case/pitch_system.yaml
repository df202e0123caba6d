# @package _global_
# The hydraulic pitch system of one 15 MW turbine, from an MSc thesis written with TNO's Wind Energy
# group (Delft, 2024): Tables 5.2 to 5.5. docs/validation-ageing.md lists the readings adopted.
defaults:
  - override /strategy: inspection

case: pitch_system

farm:
  turbines: 1
  years: 25
  power_curve: {wind_ms: [3, 11, 25], power_kw: [0, 15000, 15000]}  # only its rating is used

economics:
  price_per_kwh: 0.10
  interest_rate: 0.07

waiting:
  wait_probability: 0.35
  wait_hours: {distribution: weibull, shape: 3.3, scale: 168}
  capacity_factor: 0.4
  inspect_first: true
  visit_hours: 3
  visit_technicians: 2

vessels:
  ctv: {day_rate: 3500, travel_hours: 1.6}

crew:
  wage_per_hour: 55

strategy:
  interval_years: 0.35  # the thesis's optimum
  repair_threshold: 0
  findings: job
  inspect_at_failure: true
  overdue_inspections: skip

components:
  pitch:
    repair: {hours: 75, cov: 0, technicians: 4}
    parts_cost: 14000
    lead_days: 7
    markov:
      stages: 3
      acceleration: 2
      shock_rate_per_year: 0.01
      modes:
        leakage: {failure_rate_per_year: 0.183}
        valve_wear: {failure_rate_per_year: 0.149}
      copula:
        family: independence  # the thesis's dependent model has clayton
        theta: 1
        degrees_of_freedom: null
      coupling: paired
      detection:
        - [0.93, 0.07, 0]
        - [0.04, 0.92, 0.04]
        - [0, 0.09, 0.91]
      misreading_changes_stage: true  # as in the thesis; turn it off for a real study
      repair_outcome:
        - [1, 0, 0]
        - [0.995, 0.005, 0]
        - [0.995, 0.0025, 0.0025]
      repairs:
        - {repair: {hours: 9, cov: 0, technicians: 2}, parts_cost: 500}
        - {repair: {hours: 19, cov: 0, technicians: 3}, parts_cost: 1900}
