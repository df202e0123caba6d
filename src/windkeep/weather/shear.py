"""Wind from the height at which it was measured to another."""

import math
from dataclasses import dataclass

from windkeep.errors import InputError
from windkeep.scenario.site import Site


@dataclass(frozen=True)
class WindProfile:
    """The neutral logarithmic profile, or a power law if there is an exponent."""

    height_m: float | None  # of the wind as supplied; if unstated, it is taken as at the hub
    roughness_m: float
    exponent: float | None = None
    fitted: bool = False

    def factor(self, to_m: float) -> float:
        if self.height_m is None or self.height_m == to_m:
            return 1.0
        if self.exponent is not None:
            return math.pow(to_m / self.height_m, self.exponent)
        return math.log(to_m / self.roughness_m) / math.log(self.height_m / self.roughness_m)

    def in_words(self, hub_height_m: float) -> str:
        hub = f"the {hub_height_m:g} m hub"
        if self.height_m is None:
            return f"wind assumed to be at {hub}"
        if self.height_m == hub_height_m:
            return f"wind at {hub}"
        law = "the logarithmic profile"
        if self.exponent is not None:
            law = f"a {'fitted ' * self.fitted}shear exponent of {self.exponent:.3g}"
        moved = "raised" if self.height_m < hub_height_m else "lowered"
        return f"wind at {self.height_m:.4g} m {moved} to {hub} by {law}"


def profile_of(site: Site, height_m: float | None) -> WindProfile:
    """The profile that `site` sets, for weather with no second level to fit one to."""
    if site.shear_exponent == "fit":
        raise InputError(
            "site.shear_exponent: a fit needs a file with wind at two stated heights, at the same "
            "times; give a number instead, or null for the logarithmic profile"
        )
    return WindProfile(height_m, site.roughness_m, site.shear_exponent)


def unstated_height(name: str) -> str:
    return (
        f"{name}: states no height for its wind, so it is taken as at the hub; if it is from a "
        "buoy (about 4 m) or a wave model (10 m), energy is far too low; set site.wind_height_m"
    )
