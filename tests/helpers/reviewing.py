"""Farms for the tests of risk-based inspection."""

from scenarios import scenario


def cracking(rate_per_year, exponent=2, **keys):
    """A component with the default case's scatter."""
    law = {
        "coefficient": {"distribution": "lognormal", "mean": 1e-9, "cov": 0.2},
        "stress_factor": {"distribution": "lognormal", "mean": 9, "cov": 0.1},
        "rate_per_year": rate_per_year,
        "exponent": exponent,
    }
    return {"paris": law, "repair": {"mean_days": 2, "cov": 0.5}, "parts_cost": 100_000} | keys


def reviewed(components, **keys):
    plain = {"components": components, "paris__total_rate_per_year": None, "farm__years": 6}
    return scenario("strategy=risk_based", **plain | keys)


def planned(parts_cost):
    return {"planned": {"parts_cost": parts_cost}}


# Every feature at once, in one kernel: two exponents, a part under a fixed rule between the
# reviewed ones, parts that are not new, turbines with their own loads, and a constant rate.
MIXED = {
    "a_gear": cracking(0.8, initial_age_years=[0, 0.5, 1], **planned(5000)),
    "b_seal": cracking(0.5, strategy={"policies": ["inspection"], "interval_years": 1.7}),
    "c_shaft": cracking(0.6, exponent=3, initial_damage=[0, 0, 0.3], **planned(9000)),
    "fuse": {"poisson": {"rate_per_year": 3}, "repair": {"mean_days": 4}},
}


def mixed(**keys):
    return reviewed(MIXED, **{"farm__turbines": 3, "farm__load_factors": [1, 1.2, 0.9]} | keys)
