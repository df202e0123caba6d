# @package _global_
defaults:
  - /case/reference_farm@_global_
  - _self_

case: reference_farm/medium_repairs_only
components:
  manual_reset: {poisson: {rate_per_year: 0}}
  minor_repair: {poisson: {rate_per_year: 0}}
  major_repair: {poisson: {rate_per_year: 0}}
  major_replacement: {poisson: {rate_per_year: 0}}
calendar_work:
  annual_service: {jobs: 0}
