"""The report: one HTML file that stands alone, and its tables as CSV files or a workbook.

`api` is the way in. `pages` has a page for each kind of store, and fills it from `sections`. These
draw with `kit`, which knows nothing of stores. `replay` simulates again what a store lacks, and
`records` has the pages on a farm's own records.
"""
