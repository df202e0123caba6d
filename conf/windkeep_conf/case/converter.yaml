# @package _global_
# Haring (2018), bachelor thesis, University of Twente: the converter of one 5 MW turbine.
# Tables 2-1 and 3-1. Its wind series is not published, so its stated means stand in.
defaults:
  - /shared/haring_2018@_global_
  - override /strategy: age_replacement
  - _self_

case: converter

strategy:
  age_years: 21.75  # the thesis's optimum

components:
  converter:
    repair: {hours: 57, cov: 0, vessels: [jack_up]}  # the day rate covers the crew
    parts_cost: 13000
    mobilisation_cost: 500000
    lead_days: 60
    planned:
      mobilisation_cost: 114000
    hazard:
      life_ending: [replacement]  # the thesis also tries [major, replacement]
      mean_wind_ms: 9.2  # null follows the weather record
      gwh_per_year: 23.04  # likewise
      causes:
        early:
          shape: 0.3
          scale_years: 1.7999
          weights: {reset: 5, minor: 5.7, major: 1, replacement: 0.3}
        ageing:
          shape: 2.5
          scale_years: 13.2635
          weights: {reset: 4, minor: 8.3, major: 4, replacement: 0.7}
        random:
          rate_per_year: 0.08
          weights: {reset: 4.5, minor: 7.3, major: 4, replacement: 0.2}
        lightning:
          rate_per_year: 0.05
          weights: {reset: 4, minor: 4.7, major: 1, replacement: 0.3}
        icing:
          rate_per_year: 0.05
          weights: {reset: 4, minor: 4.7, major: 1, replacement: 0.3}
        overload:
          rate_per_year: 0.01171838
          above_wind_ms: 3.5
          weights: {reset: 3.5, minor: 5, major: 3, replacement: 0.5}
        wear_out:
          shape: 2.4
          scale_gwh: 154.7912416
          weights: {reset: 5, minor: 11.3, major: 6, replacement: 0.7}
    fault_classes:  # with life_ending null, all of these happen
      reset:
        repair: {hours: 3, cov: 0, technicians: 2, vessels: [ctv]}
        parts_cost: 0
        mobilisation_cost: 0
        lead_days: 0
        renews: false
      minor:
        repair: {hours: 7, cov: 0, technicians: 2, vessels: [ctv]}
        parts_cost: 240
        mobilisation_cost: 0
        lead_days: 0
        renews: false
      major:
        repair: {hours: 14, cov: 0, technicians: 6, vessels: [crane]}
        parts_cost: 5300
        mobilisation_cost: 0
        lead_days: 0
        renews: false
      replacement: {renews: true}
