# @package _global_
defaults:
  - /case/reference_farm@_global_
  - _self_

case: reference_farm/failure_rates_50
farm:
  failure_rate_factor: 0.5
