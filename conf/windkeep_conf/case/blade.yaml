# @package _global_
# Cracks in the blade of one 5 MW turbine, after Besnard and Bertling (2010), as Table 5.1 of an MSc
# thesis written with TNO's Wind Energy group (Delft, 2024) gives it.
defaults:
  - override /strategy: inspection

case: blade

farm:
  turbines: 1
  years: 25
  power_curve: {wind_ms: [3, 12, 25], power_kw: [0, 5000, 5000]}  # only its rating is used

economics:
  price_per_kwh: 0  # the prices of repairs already hold the lost production, at 0.05
  interest_rate: 0.07

waiting:
  capacity_factor: 0.4

vessels:
  boat: {day_rate: 0}  # and the vessel

strategy:
  interval_years: 0.26  # the thesis's optimum
  inspection_cost: 200
  repair_threshold: 0
  overdue_inspections: skip

components:
  blade:
    repair: {hours: 0}
    parts_cost: 440000
    lead_days: 21
    markov:
      stages: 4
      stage_rates_per_year: [0.01, 1.75, 3.5, 7]
      shock_rate_per_year: 0.01  # lightning
      detection:
        - [1, 0, 0, 0]
        - [1, 0, 0, 0]
        - [0.2, 0, 0.8, 0]
        - [0, 0, 0, 1]
      repairs:
        - {parts_cost: 3500}
        - {parts_cost: 35000}
        - {parts_cost: 390000}
