# @package _global_
# For case=far_offshore. Every figure is illustrative.
# A technician here is a place on board, which two people fill in rotation.
vessels:
  access: {kind: access, count: 1, seats: 40, speed_knots: 12, transfer_hours: 0.5, max_wave_m: 3,
           stays_offshore: true, yearly_cost: 12000000}
crew: {yearly_cost_per_technician: 220000}
