# @package _global_
defaults:
  - /case/reference_farm@_global_
  - _self_

case: reference_farm/more_ctvs
vessels:
  ctv: {count: 5}
crew:
  technicians: 50
