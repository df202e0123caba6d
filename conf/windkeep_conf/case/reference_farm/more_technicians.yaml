# @package _global_
defaults:
  - /case/reference_farm@_global_
  - _self_

case: reference_farm/more_technicians
crew:
  technicians: 30
