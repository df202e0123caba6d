# @package _global_
# 60 turbines of 15 MW, 90 km out. Choose its vessels with the groups `access` and `jack_up`.
#
# The failure rates, and most minor repairs' hours, are those of Carroll, McDonald and McMillan
# (2016), Wind Energy, doi 10.1002/we.1887, at second hand, and are of smaller and older turbines.
# The power curve is NREL's 2020 ATB 15 MW reference. Every other hour, crew, price and lead time
# is illustrative.
defaults:
  - /access: sov
  - /jack_up: on_failure
  - _self_

case: far_offshore

farm:
  turbines: 60
  years: 25
  hub_height_m: 150
  distance_to_port_km: 90
  power_curve:
    wind_ms: [3, 4, 5, 6, 7, 8, 9, 10, 11, 25]
    power_kw: [0, 720, 1239, 2271, 3817, 5876, 8450, 11536, 15000, 15000]

economics: {price_per_kwh: 0.08, interest_rate: 0, illustrative: true}
crew: {shift_start_hour: 7, shift_end_hour: 19, technicians: 24}
breakdown: {by_year: true, by_mode: true, by_month: true}

calendar_work:
  annual_service:
    phases: [{hours: 50, technicians: 3, vessel: access}]
    parts_cost: 25000
    start: "04-01"
    end: "09-30"

components:
  pitch_hydraulics_minor:
    poisson: {rate_per_year: 0.824}
    parts_cost: 840
    repair: {phases: [{hours: 9, technicians: 2, vessel: access}]}
  pitch_hydraulics_major:
    poisson: {rate_per_year: 0.179}
    parts_cost: 7600
    spare: {delivery_hours: 48}
    repair: {phases: [{hours: 19, technicians: 3, vessel: access}]}
  pitch_hydraulics_replacement:
    poisson: {rate_per_year: 0.001}
    parts_cost: 56000
    spare: {delivery_hours: 336}
    repair: {phases: [{hours: 25, technicians: 4, organisation_hours: 48, vessel: access}]}
  other_components_minor:
    poisson: {rate_per_year: 0.812}
    parts_cost: 440
    repair: {phases: [{hours: 5, technicians: 2, vessel: access}]}
  other_components_major:
    poisson: {rate_per_year: 0.042}
    parts_cost: 9600
    spare: {delivery_hours: 48}
    repair: {phases: [{hours: 21, technicians: 3, vessel: access}]}
  other_components_replacement:
    poisson: {rate_per_year: 0.001}
    parts_cost: 40000
    spare: {delivery_hours: 336}
    repair: {phases: [{hours: 36, technicians: 5, organisation_hours: 48, vessel: access}]}
  generator_minor:
    poisson: {rate_per_year: 0.485}
    parts_cost: 640
    repair: {phases: [{hours: 7, technicians: 2, vessel: access}]}
  generator_major:
    poisson: {rate_per_year: 0.321}
    parts_cost: 14000
    spare: {delivery_hours: 48}
    repair: {phases: [{hours: 24, technicians: 3, vessel: access}]}
  generator_replacement:
    poisson: {rate_per_year: 0.095}
    parts_cost: 240000
    spare: {delivery_hours: 336}
    repair: {phases: [{hours: 48, technicians: 0, organisation_hours: 48, vessel: jack_up}]}
  gearbox_minor:
    poisson: {rate_per_year: 0.395}
    parts_cost: 500
    repair: {phases: [{hours: 8, technicians: 2, vessel: access}]}
  gearbox_major:
    poisson: {rate_per_year: 0.038}
    parts_cost: 10000
    spare: {delivery_hours: 48}
    repair: {phases: [{hours: 22, technicians: 3, vessel: access}]}
  gearbox_replacement:
    poisson: {rate_per_year: 0.154}
    parts_cost: 920000
    spare: {stock: 4, reorder_hours: 4380, delivery_hours: 72, yearly_cost_per_part: 22500}
    repair: {phases: [{hours: 72, technicians: 0, organisation_hours: 48, vessel: jack_up}]}
  blades_minor:
    poisson: {rate_per_year: 0.456}
    parts_cost: 680
    repair: {phases: [{hours: 9, technicians: 2, vessel: access}]}
  blades_major:
    poisson: {rate_per_year: 0.01}
    parts_cost: 6000
    spare: {delivery_hours: 48}
    repair: {phases: [{hours: 21, technicians: 3, vessel: access}]}
  blades_replacement:
    poisson: {rate_per_year: 0.001}
    parts_cost: 360000
    spare: {delivery_hours: 336}
    repair: {phases: [{hours: 60, technicians: 0, organisation_hours: 48, vessel: jack_up}]}
  grease_oil_coolant_minor:
    poisson: {rate_per_year: 0.407}
    parts_cost: 640
    repair: {phases: [{hours: 4, technicians: 2, vessel: access}]}
  grease_oil_coolant_major:
    poisson: {rate_per_year: 0.006}
    parts_cost: 8000
    spare: {delivery_hours: 48}
    repair: {phases: [{hours: 18, technicians: 3, vessel: access}]}
  electrical_components_minor:
    poisson: {rate_per_year: 0.358}
    parts_cost: 400
    repair: {phases: [{hours: 5, technicians: 2, vessel: access}]}
  electrical_components_major:
    poisson: {rate_per_year: 0.016}
    parts_cost: 8000
    spare: {delivery_hours: 48}
    repair: {phases: [{hours: 14, technicians: 3, vessel: access}]}
  electrical_components_replacement:
    poisson: {rate_per_year: 0.002}
    parts_cost: 48000
    spare: {delivery_hours: 336}
    repair: {phases: [{hours: 18, technicians: 4, organisation_hours: 48, vessel: access}]}
  contactors_breakers_minor:
    poisson: {rate_per_year: 0.326}
    parts_cost: 1040
    repair: {phases: [{hours: 4, technicians: 2, vessel: access}]}
  contactors_breakers_major:
    poisson: {rate_per_year: 0.054}
    parts_cost: 9200
    spare: {delivery_hours: 48}
    repair: {phases: [{hours: 19, technicians: 3, vessel: access}]}
  contactors_breakers_replacement:
    poisson: {rate_per_year: 0.002}
    parts_cost: 54000
    spare: {delivery_hours: 336}
    repair: {phases: [{hours: 150, technicians: 8, organisation_hours: 48, vessel: access}]}
  controls_minor:
    poisson: {rate_per_year: 0.355}
    parts_cost: 800
    repair: {phases: [{hours: 8, technicians: 2, vessel: access}]}
  controls_major:
    poisson: {rate_per_year: 0.054}
    parts_cost: 8000
    spare: {delivery_hours: 48}
    repair: {phases: [{hours: 14, technicians: 3, vessel: access}]}
  controls_replacement:
    poisson: {rate_per_year: 0.001}
    parts_cost: 52000
    spare: {delivery_hours: 336}
    repair: {phases: [{hours: 12, technicians: 2, organisation_hours: 48, vessel: access}]}
  safety_minor:
    poisson: {rate_per_year: 0.373}
    parts_cost: 520
    repair: {phases: [{hours: 2, technicians: 2, vessel: access}]}
  safety_major:
    poisson: {rate_per_year: 0.004}
    parts_cost: 9600
    spare: {delivery_hours: 48}
    repair: {phases: [{hours: 7, technicians: 3, vessel: access}]}
  sensors_minor:
    poisson: {rate_per_year: 0.247}
    parts_cost: 600
    repair: {phases: [{hours: 8, technicians: 2, vessel: access}]}
  sensors_major:
    poisson: {rate_per_year: 0.07}
    parts_cost: 10000
    spare: {delivery_hours: 48}
    repair: {phases: [{hours: 6, technicians: 2, vessel: access}]}
  pumps_motors_minor:
    poisson: {rate_per_year: 0.278}
    parts_cost: 1320
    repair: {phases: [{hours: 4, technicians: 2, vessel: access}]}
  pumps_motors_major:
    poisson: {rate_per_year: 0.043}
    parts_cost: 8000
    spare: {delivery_hours: 48}
    repair: {phases: [{hours: 10, technicians: 3, vessel: access}]}
  hub_minor:
    poisson: {rate_per_year: 0.182}
    parts_cost: 640
    repair: {phases: [{hours: 10, technicians: 2, vessel: access}]}
  hub_major:
    poisson: {rate_per_year: 0.038}
    parts_cost: 6000
    spare: {delivery_hours: 48}
    repair: {phases: [{hours: 40, technicians: 4, vessel: access}]}
  hub_replacement:
    poisson: {rate_per_year: 0.001}
    parts_cost: 380000
    spare: {delivery_hours: 336}
    repair: {phases: [{hours: 96, technicians: 0, organisation_hours: 48, vessel: jack_up}]}
  heaters_coolers_minor:
    poisson: {rate_per_year: 0.19}
    parts_cost: 1860
    repair: {phases: [{hours: 5, technicians: 2, vessel: access}]}
  heaters_coolers_major:
    poisson: {rate_per_year: 0.007}
    parts_cost: 5200
    spare: {delivery_hours: 48}
    repair: {phases: [{hours: 14, technicians: 3, vessel: access}]}
  yaw_system_minor:
    poisson: {rate_per_year: 0.162}
    parts_cost: 560
    repair: {phases: [{hours: 5, technicians: 2, vessel: access}]}
  yaw_system_major:
    poisson: {rate_per_year: 0.006}
    parts_cost: 12000
    spare: {delivery_hours: 48}
    repair: {phases: [{hours: 20, technicians: 3, vessel: access}]}
  yaw_system_replacement:
    poisson: {rate_per_year: 0.001}
    parts_cost: 50000
    spare: {delivery_hours: 336}
    repair: {phases: [{hours: 49, technicians: 0, organisation_hours: 48, vessel: jack_up}]}
  tower_foundation_minor:
    poisson: {rate_per_year: 0.092}
    parts_cost: 560
    repair: {phases: [{hours: 5, technicians: 3, vessel: access}]}
  tower_foundation_major:
    poisson: {rate_per_year: 0.089}
    parts_cost: 4400
    spare: {delivery_hours: 48}
    repair: {phases: [{hours: 2, technicians: 1, vessel: access}]}
  converter_minor:
    poisson: {rate_per_year: 0.076}
    parts_cost: 960
    repair: {phases: [{hours: 7, technicians: 2, vessel: access}]}
  converter_major:
    poisson: {rate_per_year: 0.081}
    parts_cost: 21200
    spare: {delivery_hours: 48}
    repair: {phases: [{hours: 14, technicians: 2, vessel: access}]}
  converter_replacement:
    poisson: {rate_per_year: 0.005}
    parts_cost: 52000
    spare: {delivery_hours: 336}
    repair: {phases: [{hours: 57, technicians: 6, organisation_hours: 48, vessel: access}]}
  service_items_minor:
    poisson: {rate_per_year: 0.108}
    parts_cost: 320
    repair: {phases: [{hours: 7, technicians: 2, vessel: access}]}
  service_items_major:
    poisson: {rate_per_year: 0.001}
    parts_cost: 4800
    spare: {delivery_hours: 48}
    repair: {phases: [{hours: 2, technicians: 2, vessel: access}]}
  transformer_minor:
    poisson: {rate_per_year: 0.052}
    parts_cost: 380
    repair: {phases: [{hours: 7, technicians: 3, vessel: access}]}
  transformer_major:
    poisson: {rate_per_year: 0.003}
    parts_cost: 9200
    spare: {delivery_hours: 48}
    repair: {phases: [{hours: 26, technicians: 3, vessel: access}]}
  transformer_replacement:
    poisson: {rate_per_year: 0.001}
    parts_cost: 280000
    spare: {delivery_hours: 336}
    repair: {phases: [{hours: 48, technicians: 0, organisation_hours: 48, vessel: jack_up}]}
