"""A farm whose expected cost can be worked by hand, for the tests of studies."""

import windkeep
from running import SMALL
from windkeep.config import load_config

TURBINE_YEARS = SMALL["farm.turbines"] * SMALL["farm.years"]
RATE, PARTS = "components.pump.poisson.rate_per_year", "components.pump.parts_cost"
DAY_RATE = "vessels.boat.day_rate"


def pump_farm():
    """One Poisson component, mended in one day in any weather. Only its parts cost anything."""
    components = dict.fromkeys(load_config().scenario().components)
    pump = {"poisson": {"rate_per_year": 2}, "repair": {"mean_days": 1, "cov": 0}}
    return SMALL | {
        "components": components | {"pump": pump | {"parts_cost": 1000}},
        "vessels": {"helicopter": None, "boat": {"day_rate": 0, "max_wave_m": None}},
        "paris.total_rate_per_year": None,
        "crew.cost_per_day": 0,
        "economics.price_per_kwh": 0,
        "economics.interest_rate": 0,
        "cluster.workers": 0,
    }


def expected_failures(rate_per_year):
    """A failure waits half a day for midnight, and the turbine restarts at 18:00."""
    return TURBINE_YEARS / (1 / rate_per_year + 1.25 / 365)


def study(settings, method, parameters, lifetimes, output=None, **others):
    section = {"method": method, "parameters": parameters, **others}
    return windkeep.run(settings | {"study": section}, lifetimes=lifetimes, output=output)
