"""From a farm's operating records to the inputs of a simulation. Start at `api`.

reading/     operators' files as columns under our names, whatever their own headings
logs/        event lists, alarm logs and lists of failures as one table of events
events/      rates, rankings, trends and repair times from that table
scada/       fatigue loads and drifting bearings from ten-minute statistics
sea_states   wave heights and periods from surface elevations
estimates/   any of those results as a config that the simulator runs

`names`, `times`, `arrays`, `datasets` and `writing` serve all of them.
"""
