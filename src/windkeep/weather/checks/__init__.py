"""What is wrong with a record. Each check writes to a `log.QualityLog`.

Start at `hourly`, which turns rows into hours. `quality` questions the values, `place` the position
and the clock, and `years` cuts out the whole years that a simulation runs on.
"""
