# @package _global_
# Which strategy costs least once each is tuned, and what adapting and sensors are worth.
lifetimes: 4096  # of each strategy in the comparison, and the most that a candidate gets in tuning

study:
  method: strategy_choice
  interval_years: [0.1, 0.125, 0.15, 0.2, 0.25, 0.35, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7]
  repair_thresholds: [0, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7]
  alarm_thresholds: [0.35, 0.5, 0.65, 0.8, 0.9, 0.95]
  by_component: true  # after the common settings, tune each component's own
  true_rate_factors: [0.7, 1.4]  # true failure rates over those that the strategies were set for
  component: null  # whose risk the report draws; null is the dearest
