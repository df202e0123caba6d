"""A page for each kind of store. `choosing` picks it, and adds the cautions.

Read `scenario` first: a `sweep` and an `optimum` end with its sections, on their best point.
`sensitivity`, `forecast_value` and `strategy_choice` are the other studies.
"""
