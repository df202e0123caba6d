"""The one reader of users' text and tables. Start at `read`, which gives a `Table`.

    text, rows, spaced      from a file to rows of cells
    header, facts, body     its header, what it states above that, and its rows of data
    numbers, times, zones   cells as values, with `units`, `headings` and `stated_zone`
    layouts, wake_tables    those two tables, whose headings `named_columns` knows
    power_curves/           a turbine's curve, from a table or from WAsP's or windIO's files

Names resolve on first use, so that decoding a config file does not wait for pandas.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
