"""Plain scalar programs of the same models, in Numba, to compare results and speed with.

They share no code with windkeep. Each runs as `python -m benchmarks.baselines.NAME WEATHER`, and
prints one JSON object of means, standard errors and `lifetimes_per_cpu_second`.

    risk_based   the default case, with a fresh forecast for each decision
    adaptive     inspections that follow from beliefs, and the fixed rules that they must beat
    dispatch     the reference farm, shift by shift
"""
