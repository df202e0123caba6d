# Keep the vessel and date first chosen, however far off and however wrong the forecast is by then.
name: commit
horizon_days: 365
