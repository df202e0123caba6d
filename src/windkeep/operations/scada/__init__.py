"""What ten-minute SCADA statistics say about each turbine. Start at `reading`.

signals     what operators and their software call each signal
drift       bearings that run warmer than they did
loads       each turbine's fatigue load, from `load_cases` and a `load_fit` for each case
"""
