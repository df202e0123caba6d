# Go only if the best run starts today; otherwise plan again tomorrow on a new forecast.
name: rolling
horizon_days: 14
