"""Plain programs of the same models, to compare results and speed with.

They share no code with windkeep. These three are scalar, in Numba. Each runs as
`python -m benchmarks.baselines.NAME WEATHER`, and prints one JSON object of means, standard errors
and `lifetimes_per_cpu_second`. WEATHER has the columns that `benchmarks.fetch_weather` writes.

    risk_based   the default case, with a fresh forecast for each decision
    adaptive     inspections that follow from beliefs, and the fixed rules that they must beat
    dispatch     the reference farm, shift by shift

These two are in NumPy, and `benchmarks.validate_ageing` calls them.

    age_replacement   the converter and the rotor, by their thesis's own sums
    markov            the blade and the pitch system, solved exactly and simulated
"""
