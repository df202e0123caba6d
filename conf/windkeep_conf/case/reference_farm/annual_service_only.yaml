# @package _global_
defaults:
  - /case/reference_farm@_global_
  - _self_

case: reference_farm/annual_service_only
components:
  manual_reset: {poisson: {rate_per_year: 0}}
  minor_repair: {poisson: {rate_per_year: 0}}
  medium_repair: {poisson: {rate_per_year: 0}}
  major_repair: {poisson: {rate_per_year: 0}}
  major_replacement: {poisson: {rate_per_year: 0}}
