"""What a table of events says about a farm. Start at `analysis`, which assembles the rest.

history      when each turbine was observed, and when it stood still
rankings     failures, downtime and rates by turbine, system, class and season
reliability  the statistics: limits of a rate, the test for trend, the Weibull fit
lives        each system's lives between repairs, for that fit
logistics    how long organising, repairing and travelling took
export       the other way round: a simulated lifetime as an event list, as in example/
"""
