# @package _global_
# Dinwoodie et al. (2015), Wind Engineering 39(1), as NREL's WOMBAT project reports its inputs.
# docs/validation-fleet.md lists what the source leaves open, and the reading taken here.
case: reference_farm

farm:
  turbines: 80
  years: 10
  distance_to_port_km: 50
  fails_while_stopped: true
  power_curve:
    wind_ms: [3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 25]
    power_kw: [0, 75, 187, 348, 574, 875, 1257, 1688, 2118, 2514, 2817, 2958, 2994, 2999, 3000, 3000]

economics:
  currency: GBP
  price_per_kwh: 0.09
  interest_rate: 0

crew:
  shift_start_hour: 7
  shift_end_hour: 19
  technicians: 20
  yearly_cost_per_technician: 80000

vessels:
  ctv:
    kind: access
    count: 3
    seats: 12
    speed_knots: 20
    transfer_hours: 0.25
    max_wave_m: 1.5
    yearly_cost: 638750  # £1,750 a day
  fsv:
    kind: support
    count: 1
    seats: 60
    speed_knots: 12
    transfer_hours: 0.5
    stays_offshore: true
    max_wave_m: 1.5
    mobilisation_hours: 504
    charter: {days: 28}
    day_rate: 9500
  hlv:
    kind: crane
    count: 1
    seats: 100
    speed_knots: 11
    transfer_hours: 0.25
    stays_offshore: true
    round_the_clock: true
    max_wave_m: 2
    max_wind_ms: 10
    mobilisation_hours: 1440
    mobilisation_cost: 500000
    charter: {days: 28}
    day_rate: 150000

components:
  manual_reset:
    poisson: {rate_per_year: 7.5}
    repair:
      phases: [{hours: 3, technicians: 2, vessel: ctv}]
  minor_repair:
    poisson: {rate_per_year: 3}
    repair:
      phases: [{hours: 7.5, technicians: 2, vessel: ctv}]
    parts_cost: 1000
  medium_repair:
    poisson: {rate_per_year: 0.275}
    repair:
      phases: [{hours: 22, technicians: 3, vessel: ctv}]
    parts_cost: 18500
  major_repair:
    poisson: {rate_per_year: 0.04}
    repair:
      phases: [{hours: 26, technicians: 4, vessel: fsv}]
    parts_cost: 73500
  major_replacement:
    poisson: {rate_per_year: 0.08}
    repair:
      phases: [{hours: 52, technicians: 5, vessel: hlv}]
    parts_cost: 334500

calendar_work:
  annual_service:
    phases: [{hours: 60, technicians: 3, vessel: ctv}]
    parts_cost: 18500
    start: "04-01"
    end: "09-30"
