# @package _global_
# IEA Wind Task 26 baseline (Smart et al., 2016), as NREL's WOMBAT project reports its inputs.
# docs/validation-fleet.md lists what the source leaves open, and the reading taken here.
case: iea_task26

farm:
  turbines: 100
  years: 20
  distance_to_port_km: 40
  fails_while_stopped: true
  power_curve:
    wind_ms: [3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 25]
    power_kw: [42, 187, 403, 709, 1127, 1675, 2372, 3122, 3799, 4000, 4000]

economics:
  price_per_kwh: 0.1
  interest_rate: 0

crew:
  shift_start_hour: 7
  shift_end_hour: 19
  technicians: 30
  yearly_cost_per_technician: 100000

vessels:
  ctv:
    kind: access
    count: 3
    seats: 12
    speed_knots: 22
    transfer_hours: 0.25
    max_wave_m: 2
    yearly_cost: 1277500  # €3,500 a day
  diving:
    kind: support
    count: 1
    speed_knots: 16
    stays_offshore: true
    max_wave_m: 2
    mobilisation_hours: 360
    mobilisation_cost: 225000
    charter: {days: 4}
    day_rate: 75000
  hlv:
    kind: crane
    count: 1
    speed_knots: 7
    stays_offshore: true
    round_the_clock: true
    max_wave_m: 2
    mobilisation_hours: 1440
    mobilisation_cost: 500000
    charter: {days: 20}
    day_rate: 140000
  cable_layer:
    kind: support
    count: 1
    speed_knots: 14
    stays_offshore: true
    round_the_clock: true
    max_wave_m: 1
    mobilisation_hours: 720
    mobilisation_cost: 550000
    charter: {days: 10}
    day_rate: 100000

components:
  remote_reset:
    poisson: {rate_per_year: 7}
    repair:
      phases: [{kind: remote, hours: 2}]
  manual_reset:
    poisson: {rate_per_year: 5}
    repair:
      phases: [{hours: 3, technicians: 2, vessel: ctv}]
    parts_cost: 238
  minor_repair:
    poisson: {rate_per_year: 3}
    repair:
      phases: [{hours: 7.5, technicians: 3, vessel: ctv}]
    parts_cost: 5279
  major_repair:
    poisson: {rate_per_year: 0.3}
    repair:
      phases: [{hours: 30, technicians: 4, vessel: ctv}]
    parts_cost: 29230
  major_replacement:
    poisson: {rate_per_year: 0.11}
    repair:
      phases: [{hours: 42, vessel: hlv}]
    parts_cost: 441373

balance_of_plant:
  scour_repair:
    rate_per_year: 2.3
    stops: 0
    repair:
      phases: [{hours: 8, vessel: diving}]
    parts_cost: 5000
  small_transformer_repair:
    rate_per_year: 0.45
    items: 2
    stops: 50
    repair:
      phases: [{hours: 8, technicians: 3, vessel: ctv}]
    parts_cost: 5000
  large_transformer_repair:
    rate_per_year: 0.05
    items: 2
    stops: 50
    repair:
      phases: [{hours: 48, technicians: 4, vessel: ctv}]
    parts_cost: 250000
  cable_replacement:
    rate_per_year: 0.002353  # 0.04 over 17 strings of six
    items: 17
    stops: 6
    repair:
      phases: [{hours: 32, vessel: cable_layer}]
    parts_cost: 350000

calendar_work:
  annual_service:
    phases: [{hours: 50, technicians: 3, vessel: ctv}]
    parts_cost: 4385
    start: "04-01"
    end: "09-30"
  structure_inspection:
    phases: [{kind: inspection, hours: 4, technicians: 2, vessel: ctv}]
    stops_turbine: false
    start: "04-01"
    end: "09-30"
  substation_inspection:
    phases: [{kind: inspection, hours: 30, technicians: 3, vessel: ctv}]
    jobs: 4
    stops_turbine: false
    start: "04-01"
    end: "09-30"
