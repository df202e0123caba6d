# @package _global_
# Haring (2018), bachelor thesis, University of Twente: the rotor of one 5 MW turbine.
# Tables 4-6 and 4-7. Its wind series is not published, so its stated means stand in.
defaults:
  - /shared/haring_2018@_global_
  - override /strategy: age_replacement
  - _self_

case: rotor

strategy:
  age_years: 13  # the thesis's optimum

components:
  rotor:
    repair: {hours: 153, cov: 0, vessels: [jack_up]}  # the day rate covers the crew
    parts_cost: 52000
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
          scale_years: 1.028459149
          weights: {reset: 2, minor: 5.9, major: 2.5, replacement: 0.1}
        ageing:
          shape: 2.5
          scale_years: 5.499491297
          weights: {reset: 5.5, minor: 11, major: 3.5, replacement: 0.5}
        random:
          rate_per_year: 0.105
          weights: {reset: 2, minor: 5.9, major: 2.5, replacement: 0.1}
        lightning:
          rate_per_year: 0.05
          weights: {reset: 1.4, minor: 2, major: 1.5, replacement: 0.1}
        icing:
          rate_per_year: 0.05
          weights: {reset: 1.4, minor: 2.5, major: 1, replacement: 0.1}
        overload:
          rate_per_year: 0.015624506
          above_wind_ms: 3.5
          weights: {reset: 2.9, minor: 4.5, major: 0.5, replacement: 0.1}
        wear_out:
          shape: 2.4
          scale_gwh: 43.95306859
          total_weight: 40.5  # as the thesis divides, though the weights sum to 40.6
          weights: {reset: 8.8, minor: 23.3, major: 6.5, replacement: 2}
    fault_classes:  # with life_ending null, all of these happen
      reset:
        repair: {hours: 3, cov: 0, technicians: 2, vessels: [ctv]}
        parts_cost: 0
        mobilisation_cost: 0
        lead_days: 0
        renews: false
      minor:
        repair: {hours: 9, cov: 0, technicians: 2, vessels: [ctv]}
        parts_cost: 196
        mobilisation_cost: 0
        lead_days: 0
        renews: false
      major:
        repair: {hours: 19, cov: 0, technicians: 3, vessels: [crane]}
        parts_cost: 1879
        mobilisation_cost: 0
        lead_days: 0
        renews: false
      replacement: {renews: true}
