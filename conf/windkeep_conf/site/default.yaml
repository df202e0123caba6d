# Every null is worked out from the file. docs/weather.md explains each key.
weather: null  # a file, folder, pattern or list of them; null is a synthetic German Bight

columns:
  time: null
  wind_speed: null
  wave_height: null
  wave_period: null
units:
  wind_speed: null  # m/s, knots, km/h, mph or ft/s; or scaled, as '0.1 m/s'
  wave_height: null  # m, cm or ft
period_kind: null  # zero_crossing, peak, mean or energy

wind_height_m: null  # wind of unstated height is taken as at the hub, with a warning
roughness_m: 0.0002  # of the logarithmic profile that raises wind to the hub
shear_exponent: null  # use a power law instead: a number, or fit, to take it from two levels

date_format: null  # day_first, month_first, year_first, or a pattern such as '%d.%m.%Y %H:%M'
time_zone: null  # of the file's times, such as Europe/Berlin
utc_offset_hours: null  # of the clock that shifts follow

latitude: null  # with longitude, picks the point of a grid
longitude: null
sheet: null
encoding: null
decimal: null  # point or comma

missing_values: []  # codes beyond the usual ones
max_gap_hours: 6  # gaps up to this long are interpolated
long_gaps: refuse  # or fill from other years, or drop_years
duplicates: refuse  # or keep the first, the last or the mean
impossible_values: refuse  # or treat as missing
good_flags: null  # the quality flags to accept, such as [0] or [1,2]; all ignores the flags

first_year: null  # with last_year, use only these calendar years of the record
last_year: null
resample_years: null  # simulate on this many years, drawn at random from the record's
synthetic:
  years: 100
  seed: 0  # also of resampling
