"""Results in words. Each is worded once here, and `terminal` and `html` only lay it out.

Read `findings` first: the sentences that answer a run's question. They are built from `numbers`,
`labels` (variables and users' names), `keys` (settings) and `estimates` (means with intervals).
`assumptions` picks the inputs that apply to a scenario, and `stored` finds a point in a store.
"""
