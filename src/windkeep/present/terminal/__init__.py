"""Plain text for a terminal, laid out by `text`.

`summary` prints one scenario or a sweep, and `studies` a study's tables. `trace`, `weather` and
`records` serve the commands of those names.
"""
