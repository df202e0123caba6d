# @package _global_
# For case=far_offshore. Every figure is illustrative.
# Two fixed charters a year.
vessels:
  jack_up: {kind: crane, count: 1, speed_knots: 10, stays_offshore: true, round_the_clock: true,
            own_crew: true, max_wave_m: 2, max_wind_ms: 12,
            mobilisation_cost: 1000000, day_rate: 180000,
            charter: {days: 50, dates: ["04-01", "08-15"]}}
