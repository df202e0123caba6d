# @package _global_
# For case=far_offshore. Every figure is illustrative.
# On hire all year.
vessels:
  jack_up: {kind: crane, count: 1, speed_knots: 10, stays_offshore: true, round_the_clock: true,
            own_crew: true, max_wave_m: 2, max_wind_ms: 12,
            yearly_cost: 44000000}
