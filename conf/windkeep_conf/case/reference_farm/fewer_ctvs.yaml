# @package _global_
defaults:
  - /case/reference_farm@_global_
  - _self_

case: reference_farm/fewer_ctvs
vessels:
  ctv: {count: 1}
