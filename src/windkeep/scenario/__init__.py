"""A scenario: everything that decides the numbers, validated once. It reads no file.

Read `root` first: it holds a section for each top-level key.

    farm, site                     the farm and its economics, and where its weather comes from
    prices                         where hourly prices of electricity come from
    layout, power_curve            turbines, substations and cables as a tree, and turbines' types
    components, law                what can fail, and by which law, such as `hazard` or `markov`
    remedy, work                   what a fault does and its repair takes; phases and planned work
    plant, ports                   faults of cables and substations; ports for towing
    vessels, logistics, waiting    vessels; crews, dispatch and forecasts; or waiting times instead
    seasons, calendars             when vessels may not sail, or must sail slowly
    strategy                       inspections, monitoring and replacements
    consistency, feasibility       refuse keys that clash, and work that could never be done
    loops, sharing                 which keys need the farm's loop, and which vessel serves what
    timetable                      a replacement, laid out over working days
    reuse                          work that the points of a sweep have in common, done once
    fields, distribution, dates, naming    the types that all of these are made of
"""

from windkeep.scenario.root import Scenario

__all__ = ["Scenario"]
