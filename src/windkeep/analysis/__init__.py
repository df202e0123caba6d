"""From lifetimes to answers, as numbers. `present` puts them in words.

Read `statistics` first: means, intervals and quantiles of one result, the last by
`order_statistics`. `exceedance` gives a lender's levels, `derived` the variables that follow from
stored ones, and `summary_table` all of them as one flat table. `studies` run many scenarios to
answer one question.
"""
