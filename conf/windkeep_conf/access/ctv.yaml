# @package _global_
# For case=far_offshore. Every figure is illustrative.
vessels:
  access: {kind: access, count: 3, seats: 12, speed_knots: 22, transfer_hours: 0.25, max_wave_m: 1.5,
           yearly_cost: 1300000, fuel_per_trip: 2000}
crew: {yearly_cost_per_technician: 130000}
