# 30 turbines, 40 km from port. Files are named from the folder that you run in.
farm:
  turbines: 30
  years: 20
  hub_height_m: 120
  distance_to_port_km: 40
  power_curve: own_site/power_curve.csv

site:
  weather: results/site.csv
  wind_height_m: 100  # of the file's wind, which is raised to the hub
  resample_years: 100  # ten years alone would give every lifetime the same weather

components: null  # leave out the default case's, and take only the sheet's
component_table: own_site/failures.csv

vessels:
  boat: null
  helicopter: null
  ctv: {count: 2, seats: 12, speed_knots: 20, transfer_hours: 0.25, max_wave_m: 1.5, yearly_cost: 1000000}
  jack_up:
    kind: crane
    count: 1
    own_crew: true
    stays_offshore: true
    round_the_clock: true
    max_wave_m: 2
    max_wind_ms: 12
    day_rate: 180000
    mobilisation_hours: 720
    mobilisation_cost: 600000

crew: {technicians: 10, cost_per_day: 0, yearly_cost_per_technician: 110000}
breakdown: {by_year: true, by_mode: true}
