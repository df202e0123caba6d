"""Wind from the height at which it was measured to another."""

import math

from windkeep.scenario.site import Site


def shear_factor(from_m: float | None, to_m: float, site: Site) -> float:
    """By the neutral logarithmic profile, or a power law. An unstated height is taken as `to_m`."""
    if from_m is None or from_m == to_m:
        return 1.0
    if site.shear_exponent is not None:
        return math.pow(to_m / from_m, site.shear_exponent)
    return math.log(to_m / site.roughness_m) / math.log(from_m / site.roughness_m)
