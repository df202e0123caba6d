# @package _global_
# For case=floating: a tug takes the turbine to the quay, and brings it back.
vessels:
  tug:
    kind: tug
    count: 2
    speed_knots: 20
    tow_speed_knots: 5
    max_wave_m: 2.5
    mobilisation_cost: 200000
    day_rate: 30000
    labour: {day_rate: 1095.9}  # 5 technicians
    charter: {days: 10, finishes_job: true}

ports:
  harbour:
    distance_km: 139
    berths: 2
    crews: 3
    wage_per_hour: 13.7  # 219.18 a day, over a shift of 16 hours
    yearly_cost: 24000000

components:
  converter_major:
    repair:
      phases:
        - &tow {kind: tow, hours: 28, vessel: tug, port: harbour, technicians: 5,
                disconnect_hours: 2, reconnect_hours: 4}
  converter_replacement: {repair: {phases: [{<<: *tow, hours: 170}]}}
  electrical_major: {repair: {phases: [{<<: *tow, hours: 28}]}}
  electrical_replacement: {repair: {phases: [{<<: *tow, hours: 54}]}}
  pitch_replacement: {repair: {phases: [{<<: *tow, hours: 75}]}}
  yaw_major: {repair: {phases: [{<<: *tow, hours: 40}]}}
  yaw_replacement: {repair: {phases: [{<<: *tow, hours: 147}]}}
  blades_major: {repair: {phases: [{<<: *tow, hours: 42}]}}
  blades_replacement: {repair: {phases: [{<<: *tow, hours: 864}]}}
  generator_major: {repair: {phases: [{<<: *tow, hours: 49}]}}
  generator_replacement: {repair: {phases: [{<<: *tow, hours: 244}]}}
  main_shaft_major: {repair: {phases: [{<<: *tow, hours: 36}]}}
  main_shaft_replacement: {repair: {phases: [{<<: *tow, hours: 144}]}}
