# What the cases converter and rotor share: Haring (2018), §2.3, §3.3 and Appendices A and B.
farm:
  turbines: 1
  years: 25
  power_curve:
    wind_ms: [3, 3.5, 4, 4.5, 5, 5.5, 6, 6.5, 7, 7.5, 8, 8.5, 9, 9.5, 10, 10.5, 11, 11.5, 12, 12.5,
              13, 13.5, 14, 14.5, 30]
    power_kw: [0, 70, 141, 240, 343, 490, 636, 850, 1067, 1340, 1615, 1950, 2289, 2720, 3166, 3575,
               3984, 4366, 4748, 4930, 4978, 4990, 4999, 5000, 5000]

economics:
  price_per_kwh: 0.10
  interest_rate: 0

waiting:
  wait_probability: 1
  wait_hours: 0
  capacity_factor: 0.411
  inspect_first: true
  visit_hours: 11  # 8 of inspection, and the round trip
  visit_technicians: 2
  travel_is_downtime: false

# The weather limits apply only with waiting=null.
vessels:
  ctv: {day_rate: 0, mission_rate: 3500, travel_hours: 1.5, max_wave_m: 1.8, max_wind_ms: 16}
  jack_up: {day_rate: 140000, travel_hours: 6, max_wave_m: 2, max_wind_ms: 11}
  crane: {day_rate: 159984}  # 6,666 an hour

crew:
  wage_per_hour: 80

strategy:
  vessel: ctv
