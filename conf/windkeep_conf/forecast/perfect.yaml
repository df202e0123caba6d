# The planner knows the weather.
name: perfect
horizon_days: 365
