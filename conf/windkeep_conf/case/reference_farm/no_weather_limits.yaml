# @package _global_
defaults:
  - /case/reference_farm@_global_
  - _self_

case: reference_farm/no_weather_limits
vessels:
  ctv: {max_wave_m: null}
  fsv: {max_wave_m: null}
  hlv: {max_wave_m: null, max_wind_ms: null}
