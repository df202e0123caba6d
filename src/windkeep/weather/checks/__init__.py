"""From series to a sound record: `hourly` values, their `quality`, and whole `years`."""
