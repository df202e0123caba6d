"""SCADA statistics: `reading` them, fatigue `loads`, and the `drift` of bearings."""
