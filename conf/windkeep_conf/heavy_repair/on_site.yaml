# @package _global_
# For case=floating: a heavy-lift vessel comes to the turbine.
vessels:
  heavy_lift:
    kind: crane
    count: 1
    speed_knots: 11
    transfer_hours: 0.25
    jobs_per_crew: null
    round_the_clock: true
    stays_offshore: true
    max_wave_m: 2
    max_wind_ms: 10
    mobilisation_hours: 240
    mobilisation_cost: 325000
    day_rate: 290000
    labour: {day_rate: 1095.9}  # 5 technicians
    charter: {days: 20, finishes_job: true}

components:
  converter_major: {repair: {phases: [{hours: 28, vessel: heavy_lift}]}}
  converter_replacement: {repair: {phases: [{hours: 170, vessel: heavy_lift}]}}
  electrical_major: {repair: {phases: [{hours: 28, vessel: heavy_lift}]}}
  electrical_replacement: {repair: {phases: [{hours: 54, vessel: heavy_lift}]}}
  pitch_replacement: {repair: {phases: [{hours: 75, vessel: heavy_lift}]}}
  yaw_major: {repair: {phases: [{hours: 40, vessel: heavy_lift}]}}
  yaw_replacement: {repair: {phases: [{hours: 147, vessel: heavy_lift}]}}
  blades_major: {repair: {phases: [{hours: 42, vessel: heavy_lift}]}}
  blades_replacement: {repair: {phases: [{hours: 864, vessel: heavy_lift}]}}
  generator_major: {repair: {phases: [{hours: 49, vessel: heavy_lift}]}}
  generator_replacement: {repair: {phases: [{hours: 244, vessel: heavy_lift}]}}
  main_shaft_major: {repair: {phases: [{hours: 36, vessel: heavy_lift}]}}
  main_shaft_replacement: {repair: {phases: [{hours: 144, vessel: heavy_lift}]}}
