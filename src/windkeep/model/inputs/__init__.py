"""Kernel inputs: a scenario and its weather as tables of numbers.

Read `model` first: it assembles the rest.

    failures, processes/   the failure processes
    policy                 inspections, replacements and the table of tasks
    day_jobs, forecast     jobs of whole days in real weather, and forecasts that err
    waiting                waiting times in place of the weather
    fleet/                 shared vessels, technicians and spares
    accounts               prices, and what the ledger keeps
    site                   tables of the weather, which the points of a sweep share
    arrays                 numbers in the types that kernels use
"""
