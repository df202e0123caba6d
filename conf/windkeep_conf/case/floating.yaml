# @package _global_
# 80 floating turbines of 15 MW. Choose how they get heavy repairs with the group `heavy_repair`.
#
# The inputs are those of COREWIND's deliverables D4.2 (2021) and D6.1 (2020) for Morro Bay, at
# second hand, as NREL's WOMBAT 0.13.5 reads them. docs/cases.md says what they leave open.
defaults:
  - /shared/floating_layout@_global_
  - /heavy_repair: on_site
  - _self_

case: floating

farm:
  years: 20
  hub_height_m: 150
  distance_to_port_km: 60
  power_curve:
    wind_ms: [4, 5, 6, 7, 8, 9, 10, 11, 25]
    power_kw: [720, 1239, 2271, 3817, 5876, 8450, 11536, 15000, 15000]

economics: {price_per_kwh: 0.08, interest_rate: 0}
crew: {shift_start_hour: 6, shift_end_hour: 22, min_useful_hours: 0.5}

vessels:
  ctv:
    count: 7
    speed_knots: 20
    distance_to_port_km: 30
    transfer_hours: 0.25
    jobs_per_crew: null
    max_wave_m: 2
    yearly_cost: 1277500  # 3,500 a day
    labour: {day_rate: 657.54}  # 3 technicians
  cable_ship:
    kind: support
    count: 1
    speed_knots: 14
    transfer_hours: 0.25
    jobs_per_crew: null
    round_the_clock: true
    stays_offshore: true
    max_wave_m: 2
    mobilisation_hours: 336
    mobilisation_cost: 225000
    day_rate: 75000
    labour: {day_rate: 2191.8}  # 10 technicians
    charter: {days: 10, finishes_job: true}
  diving_support:
    kind: support
    count: 1
    speed_knots: 16
    transfer_hours: 0.25
    jobs_per_crew: null
    max_wave_m: 2
    mobilisation_hours: 360
    mobilisation_cost: 225000
    day_rate: 75000
    labour: {day_rate: 2191.8}  # 10 technicians
    charter: {days: 4, finishes_job: true}
  anchor_handler:
    kind: support
    count: 1
    speed_knots: 13
    transfer_hours: 0.25
    jobs_per_crew: null
    round_the_clock: true
    stays_offshore: true
    max_wave_m: 2.5
    max_wind_ms: 20
    mobilisation_hours: 480
    mobilisation_cost: 530000
    day_rate: 66000
    labour: {day_rate: 2191.8}  # 10 technicians
    charter: {days: 3, finishes_job: true}

# No fault lowers output, but a turbine stands from the start of its repair to the end.
# Those with no `repair` here take it from `heavy_repair`.
components:
  converter_minor:
    poisson: {rate_per_year: 0.538}
    derating: 0
    priority: 1
    parts_cost: 1000
    repair: {phases: [{hours: 14, vessel: ctv}]}
  converter_major:
    poisson: {rate_per_year: 0.338}
    derating: 0
    priority: 2
    parts_cost: 7000
  converter_replacement:
    poisson: {rate_per_year: 0.077}
    derating: 0
    priority: 3
    recurs: false
    parts_cost: 55000
  electrical_minor:
    poisson: {rate_per_year: 0.358}
    derating: 0
    priority: 1
    parts_cost: 1000
    repair: {phases: [{hours: 10, vessel: ctv}]}
  electrical_major:
    poisson: {rate_per_year: 0.016}
    derating: 0
    priority: 2
    parts_cost: 5000
  electrical_replacement:
    poisson: {rate_per_year: 0.002}
    derating: 0
    priority: 3
    recurs: false
    parts_cost: 50000
  pitch_minor:
    poisson: {rate_per_year: 0.824}
    derating: 0
    priority: 1
    parts_cost: 500
    repair: {phases: [{hours: 18, vessel: ctv}]}
  pitch_major:
    poisson: {rate_per_year: 0.179}
    derating: 0
    priority: 2
    parts_cost: 1900
    repair: {phases: [{hours: 38, vessel: ctv}]}
  pitch_replacement:
    poisson: {rate_per_year: 0.001}
    derating: 0
    priority: 3
    recurs: false
    parts_cost: 14000
  yaw_minor:
    poisson: {rate_per_year: 0.162}
    derating: 0
    priority: 1
    parts_cost: 500
    repair: {phases: [{hours: 10, vessel: ctv}]}
  yaw_major:
    poisson: {rate_per_year: 0.006}
    derating: 0
    priority: 2
    parts_cost: 3000
  yaw_replacement:
    poisson: {rate_per_year: 0.001}
    derating: 0
    priority: 3
    recurs: false
    parts_cost: 12500
  blades_minor:
    poisson: {rate_per_year: 0.456}
    derating: 0
    priority: 1
    parts_cost: 6000
    repair: {phases: [{hours: 18, vessel: ctv}]}
  blades_major:
    poisson: {rate_per_year: 0.01}
    derating: 0
    priority: 2
    parts_cost: 51732
  blades_replacement:
    poisson: {rate_per_year: 0.001}
    derating: 0
    priority: 3
    recurs: false
    parts_cost: 534000
  generator_minor:
    poisson: {rate_per_year: 0.546}
    derating: 0
    priority: 1
    parts_cost: 1000
    repair: {phases: [{hours: 13, vessel: ctv}]}
  generator_major:
    poisson: {rate_per_year: 0.03}
    derating: 0
    priority: 2
    parts_cost: 14340
  generator_replacement:
    poisson: {rate_per_year: 0.009}
    derating: 0
    priority: 3
    recurs: false
    parts_cost: 236500
  main_shaft_minor:
    poisson: {rate_per_year: 0.231}
    derating: 0
    priority: 1
    parts_cost: 1000
    repair: {phases: [{hours: 10, vessel: ctv}]}
  main_shaft_major:
    poisson: {rate_per_year: 0.026}
    derating: 0
    priority: 2
    parts_cost: 14000
  main_shaft_replacement:
    poisson: {rate_per_year: 0.009}
    derating: 0
    priority: 3
    recurs: false
    parts_cost: 232000
  mooring_minor:
    poisson: {rate_per_year: 0.12}
    derating: 0
    priority: 1
    parts_cost: 1500
    repair: {phases: [{hours: 40, vessel: ctv}]}
  mooring_major:
    poisson: {rate_per_year: 0.015}
    derating: 0
    priority: 2
    parts_cost: 20000
    repair: {phases: [{hours: 240, vessel: anchor_handler}]}
  mooring_replacement:
    poisson: {rate_per_year: 0.0125}
    derating: 0
    priority: 3
    recurs: false
    parts_cost: 135000
    repair: {phases: [{hours: 360, vessel: anchor_handler}]}
  anchor_major:
    poisson: {rate_per_year: 0.015}
    derating: 0
    priority: 1
    parts_cost: 75000
    repair: {phases: [{hours: 240, vessel: anchor_handler}]}
  anchor_replacement:
    poisson: {rate_per_year: 0.0125}
    derating: 0
    priority: 2
    recurs: false
    parts_cost: 512000
    repair: {phases: [{hours: 360, vessel: anchor_handler}]}
  ballast_pump:
    poisson: {rate_per_year: 0.01}
    derating: 0
    priority: 1
    parts_cost: 1000
    repair: {phases: [{hours: 8, vessel: ctv}]}
  buoyancy_module:
    poisson: {rate_per_year: 0.033}
    derating: 0
    priority: 3
    parts_cost: 100000
    repair: {phases: [{hours: 40, vessel: ctv}]}

balance_of_plant:
  array_cable_major:
    "on": array
    rate_per_year: 0.025
    derating: 0
    stops_turbine: never
    priority: 2
    parts_cost: 30000
    repair: {phases: [{hours: 240, vessel: cable_ship}]}
  array_cable_replacement:
    "on": array
    rate_per_year: 0.016
    derating: 0
    stops_turbine: never
    priority: 3
    recurs: false
    parts_cost: 220000
    repair: {phases: [{hours: 360, vessel: cable_ship}]}
  export_cable_major:
    "on": export
    rate_per_year: 0.02
    derating: 0
    stops_turbine: never
    priority: 2
    parts_cost: 30000
    repair: {phases: [{hours: 60, vessel: cable_ship}]}
  substation_minor:
    "on": substation
    rate_per_year: 0.2
    derating: 0
    priority: 1
    parts_cost: 2000
    repair: {phases: [{hours: 12, vessel: ctv}]}
  substation_major:
    "on": substation
    rate_per_year: 0.01
    derating: 0
    priority: 2
    parts_cost: 100000
    repair: {phases: [{hours: 60, vessel: ctv}]}

# Each first falls due after one interval.
calendar_work:
  turbine_inspection:
    phases: [{hours: 24, vessel: ctv}]
    parts_cost: 1500
    first_year: 2
    stops_turbine: throughout
  structure_inspection:
    phases: [{hours: 24, vessel: ctv}]
    parts_cost: 600
    first_year: 2
    stops_turbine: throughout
  substation_inspection:
    "on": substation
    phases: [{hours: 24, vessel: ctv}]
    parts_cost: 500
    first_year: 2
    stops_turbine: throughout
  structure_diving:
    phases: [{hours: 6, vessel: diving_support}]
    parts_cost: 500
    first_year: 3
    every_years: 2
    calls_vessel: true
    stops_turbine: throughout
  export_cable_diving:
    "on": export
    phases: [{hours: 12, vessel: diving_support}]
    parts_cost: 500
    first_year: 3
    every_years: 2
    calls_vessel: true
    stops_turbine: never
