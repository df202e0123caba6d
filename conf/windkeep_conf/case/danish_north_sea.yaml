# @package _global_
# Ambühl and Sørensen (2017), Energies 10, 505: Tables 2, 3, 5 and 6. The power curve and the share
# of software faults are this project's reading.
case: danish_north_sea

farm:
  turbines: 10
  years: 20
  power_curve:
    wind_ms: [3.5, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 30]
    power_kw: [84, 169, 412, 763, 1280, 1938, 2747, 3799, 4781, 5698, 5974, 6000, 6000]

economics:
  price_per_kwh: 0.08
  interest_rate: 0.05

vessels:
  boat: {kind: access, count: null, day_rate: 5000, max_wave_m: 1.5, max_wind_ms: null}
  helicopter: {kind: helicopter, count: null, day_rate: 10000, max_wave_m: null, max_wind_ms: 20}

crew:
  cost_per_day: 3600

strategy:
  inspection_cost: 1000
  vessel: boat

paris:
  total_rate_per_year: 5.345  # the paper's 9 failures a year, less the 3.655 of the Poisson modes

components:
  rotor:
    paris:
      coefficient: {distribution: lognormal, mean: 1.16e-9, cov: 0.2}
      stress_factor: {distribution: lognormal, mean: 9.2, cov: 0.1}
    repair: {mean_days: 4, cov: 0.5}
    parts_cost: 4250
  blade_adjustment:
    paris:
      coefficient: {distribution: lognormal, mean: 2.38e-9, cov: 0.2}
      stress_factor: {distribution: lognormal, mean: 10, cov: 0.1}
    repair: {mean_days: 2, cov: 0.5}
    parts_cost: 4770
  gearbox:
    paris:
      coefficient: {distribution: lognormal, mean: 1.65e-9, cov: 0.2}
      stress_factor: {distribution: lognormal, mean: 8.6, cov: 0.1}
    repair: {mean_days: 3, cov: 0.5}
    parts_cost: 5000
  generator_mechanical:
    paris:
      coefficient: {distribution: lognormal, mean: 2.16e-9, cov: 0.2}
      stress_factor: {distribution: lognormal, mean: 6, cov: 0.1}
    repair: {mean_days: 3, cov: 0.5}
    parts_cost: 7000
  high_speed_shaft:
    paris:
      coefficient: {distribution: lognormal, mean: 1.07e-9, cov: 0.2}
      stress_factor: {distribution: lognormal, mean: 3, cov: 0.1}
    repair: {mean_days: 3, cov: 0.5}
    parts_cost: 6530
  low_speed_shaft:
    paris:
      coefficient: {distribution: lognormal, mean: 1.05e-9, cov: 0.2}
      stress_factor: {distribution: lognormal, mean: 2.7, cov: 0.1}
    repair: {mean_days: 3, cov: 0.5}
    parts_cost: 6530
  yaw:
    paris:
      coefficient: {distribution: lognormal, mean: 1.57e-9, cov: 0.2}
      stress_factor: {distribution: lognormal, mean: 8.2, cov: 0.1}
    repair: {mean_days: 3, cov: 0.5}
    parts_cost: 8380
  generator_electrical:
    poisson: {rate_per_year: 1.092, software_share: 0.5}
    repair: {mean_days: 3, cov: 0.5}
    parts_cost: 7000
  generator_lead:
    poisson: {rate_per_year: 0.847, software_share: 0}
    repair: {mean_days: 2, cov: 0.5}
    parts_cost: 9860
  control:
    poisson: {rate_per_year: 1.569, software_share: 0.5}
    repair: {mean_days: 2, cov: 0.5}
    parts_cost: 4400
  transformer:
    poisson: {rate_per_year: 0.147, software_share: 0}
    repair: {mean_days: 3, cov: 0.5}
    parts_cost: 14520
