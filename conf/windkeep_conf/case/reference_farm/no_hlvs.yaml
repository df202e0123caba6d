# @package _global_
defaults:
  - /case/reference_farm@_global_
  - _self_

case: reference_farm/no_hlvs
components:
  major_repair: {poisson: {rate_per_year: 0}}
  major_replacement: {poisson: {rate_per_year: 0}}
