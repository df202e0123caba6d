"""Failure processes: when does a mode next change, and what is its condition now?

Read `process.py` first: it says what a process must answer. `poisson.py` is the shortest one;
`hazard.py`, `paris.py` and `markov.py`, with its `copulas.py`, are the others, and `yearly.py` is
a hazard that varies with the farm's year. `wear.py` joins a turbine's processes into one.
"""
