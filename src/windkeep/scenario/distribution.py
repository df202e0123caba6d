"""How a configuration states an uncertain quantity."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from windkeep.scenario.fields import KeyProblem, NonNegative, Positive, Section

Family = Literal[
    "fixed", "lognormal", "normal", "exponential", "gamma", "weibull", "uniform", "triangular"
]

# The sets of keys that can define each family.
_KEYS: dict[str, tuple[tuple[str, ...], ...]] = {
    "fixed": (("mean",),),
    "exponential": (("mean",),),
    "lognormal": (("mean", "cov"),),
    "normal": (("mean", "cov"),),
    "gamma": (("mean", "cov"), ("shape", "scale")),
    "weibull": (("mean", "cov"), ("shape", "scale")),
    "uniform": (("low", "high"),),
    "triangular": (("low", "mode", "high"),),
}


class Distribution(Section):
    """A quantity that is never negative. A bare number stands for a fixed one."""

    distribution: Family
    """The family, which decides which of the other keys apply."""
    mean: NonNegative | None = None
    """The mean, for all families but uniform and triangular."""
    cov: NonNegative | None = None
    """The standard deviation over the mean. A normal takes up to 1/3, and is cut at zero."""
    shape: Annotated[Positive, Field(ge=0.05)] | None = None
    """Of a gamma or Weibull, with `scale`, in place of `mean` and `cov`."""
    scale: Positive | None = None
    """Of a gamma or Weibull, with `shape`."""
    low: NonNegative | None = None
    """The least value of a uniform or triangular."""
    mode: NonNegative | None = None
    """The likeliest value of a triangular."""
    high: NonNegative | None = None
    """The greatest value of a uniform or triangular."""

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, data: Any) -> Any:
        if isinstance(data, dict | cls):
            return data
        if isinstance(data, bool) or not isinstance(data, int | float):
            raise ValueError(f"should be a number or a distribution, got {data!r}")
        if data < 0:
            raise ValueError(f"should not be negative, got {data}")
        return {"distribution": "fixed", "mean": data}

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = {key for key, value in self if value is not None} - {"distribution"}
        choices = _KEYS[self.distribution]
        if given not in map(set, choices):
            wanted = ", or ".join(" and ".join(keys) for keys in choices)
            raise ValueError(
                f"a {self.distribution} distribution takes {wanted}, "
                f"but has {', '.join(sorted(given)) or 'none'}; set any other to null"
            )
        bounds = [bound for bound in (self.low, self.mode, self.high) if bound is not None]
        if bounds != sorted(bounds):
            raise ValueError("low, mode and high are out of order")
        if self.distribution == "normal" and (self.cov or 0) > 1 / 3:
            raise KeyProblem("cov", "over 1/3 makes a normal quantity negative; use a lognormal")
        return self

    @property
    def is_zero(self) -> bool:
        return 0 in (self.mean, self.high)

    @property
    def tail_shape(self) -> float:
        """The shape of a gamma or Weibull distribution, whichever way it is stated."""
        cov = max(self.cov or 0, 1e-5)
        if self.shape is not None or self.distribution == "gamma":
            return self.shape or cov**-2
        low, high = -4.0, 12.0  # its logarithm, by bisection
        for _ in range(60):
            middle = (low + high) / 2
            inverse = math.exp(-middle)
            spread = math.lgamma(1 + 2 * inverse) - 2 * math.lgamma(1 + inverse)
            low, high = (middle, high) if spread > math.log1p(cov**2) else (low, middle)
        return math.exp(low)


def refuse_zero(distribution: Distribution) -> Distribution:
    if distribution.is_zero:
        raise ValueError("should be greater than 0")
    return distribution


PositiveDistribution = Annotated[Distribution, AfterValidator(refuse_zero)]
