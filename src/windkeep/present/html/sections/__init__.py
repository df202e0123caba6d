"""The parts of a page.

On one scenario, from its `outcomes`, in the order of the page: `headline`, `levels`, `calendar`
(years and months), `resources` (vessels and technicians), `lost_energy`, `breakdowns`, `timeline`,
`distributions` and `assumptions`. On many scenarios: `response`, a result against the varied keys.
"""
