# @package _global_
# What a better forecast is worth: the experiments of Ambühl and Sørensen (2017), Energies 10, 505.
lifetimes: 1024

study:
  method: forecast_value
  strategies: [corrective, inspection, monitoring]
  planning: [commit, rolling]  # options of the group `forecast`
  error_scales: [0.8, 1, 1.2]  # a perfect forecast is always run too
  access_sd: [0.02, 0.04, 0.06, 0.08, 0.1]
  repair_time_sd: [0.07, 0.15, 0.3]
  combined: {access_sd: 0.05, repair_time_sd: 0.07}  # with the full forecast error
