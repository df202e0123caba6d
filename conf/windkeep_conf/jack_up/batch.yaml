# @package _global_
# For case=far_offshore. Every figure is illustrative.
# Called for 30 days once four jobs wait, or one has waited 90 days.
vessels:
  jack_up: {kind: crane, count: 1, speed_knots: 10, stays_offshore: true, round_the_clock: true,
            own_crew: true, max_wave_m: 2, max_wind_ms: 12,
            mobilisation_hours: 1080, mobilisation_cost: 1000000, day_rate: 220000,
            charter: {days: 30, after_requests: 4, max_wait_days: 90}}
