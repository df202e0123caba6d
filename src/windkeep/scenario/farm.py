"""The farm and its economics."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from windkeep.scenario.distribution import Distribution
from windkeep.scenario.fields import KeyProblem, NonNegative, Number, Positive, Section, Whole
from windkeep.scenario.layout import Layout, count_turbines
from windkeep.scenario.loops import Loop
from windkeep.scenario.power_curve import PowerCurve
from windkeep.scenario.prices import PriceSeries
from windkeep.scenario.site import Text

MAX_TURBINES = 10_000
MAX_YEARS = 100

Factor = Annotated[NonNegative, Field(le=1e6)]


class Farm(Section):
    turbines: Annotated[Whole, Field(ge=1, le=MAX_TURBINES)]
    years: Annotated[Number, Field(ge=0.01, le=MAX_YEARS)]
    warm_up_years: Annotated[Whole, Field(ge=0, le=MAX_YEARS)] = 0
    distance_to_port_km: Annotated[NonNegative, Field(le=2000)] = 0
    layout: Annotated[Layout | None, Loop.FARM] = None  # a row for each turbine and substation
    # From one turbine to the next. With a layout the default is null, which is the mean distance.
    hop_km: Annotated[Annotated[NonNegative, Field(le=200)] | None, Loop.FARM] = 0
    fails_while_stopped: Annotated[bool, Loop.FARM] = False
    hub_height_m: Annotated[Positive, Field(le=1000)]
    power_curve: PowerCurve
    wake_table: Annotated[Text, Field(min_length=1)] | None = None  # a file
    # How often the wind comes from each of some equal sectors, clockwise from the one about north.
    wind_rose: Annotated[tuple[NonNegative, ...], Field(min_length=1, max_length=360)] | None = None
    other_losses: Annotated[NonNegative, Field(lt=1)] = 0  # a share of what the wakes leave
    load_factors: tuple[Annotated[Positive, Field(ge=0.01, le=100)], ...] | None = None
    failure_rate_factor: Factor = 1
    failure_rate_by_month: (
        Annotated[tuple[Factor, ...], Field(min_length=12, max_length=12)] | None
    ) = None
    # From the first year. The last value holds for any later years.
    failure_rate_by_year: Annotated[tuple[Factor, ...], Field(min_length=1)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _follow_layout(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        if (rows := data.get("layout")) is None:
            return {k: v for k, v in data.items() if k != "hop_km" or v is not None}
        turbines = count_turbines(rows) if isinstance(rows, list | tuple) else 0
        return {"hop_km": None} | data | {"turbines": turbines or 1}  # or the layout is refused

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.years + self.warm_up_years > MAX_YEARS:
            raise KeyProblem("warm_up_years", f"and years should add up to {MAX_YEARS} at most")
        if self.wind_rose is not None and self.wake_table is None:
            raise KeyProblem("wind_rose", "only averages farm.wake_table, and there is none")
        if self.wind_rose is not None and not any(self.wind_rose):
            raise KeyProblem("wind_rose", "is zero throughout")
        return self

    @property
    def simulated_days(self) -> int:
        return 365 * self.warm_up_years + self.days

    @property
    def days(self) -> int:
        """A life ends at a midnight."""
        return round(self.years * 365)

    @property
    def rated_kw(self) -> float:
        return self.power_curve.rated_kw


class PriceFactor(Section):
    """Multiplies one category of cost. The three multiply each other."""

    level: Distribution = Distribution(distribution="fixed", mean=1)  # drawn for each lifetime
    by_month: Annotated[tuple[NonNegative, ...], Field(min_length=12, max_length=12)] | None = None
    by_year: Annotated[tuple[NonNegative, ...], Field(min_length=1)] | None = None


Priced = Literal[
    "parts", "vessels", "mobilisation", "labour", "inspection", "fixed", "port", "electricity"
]


class FixedCost(Section):
    """Due whatever fails, such as insurance. The two add up."""

    yearly_cost: NonNegative = 0
    per_kw_year: NonNegative = 0  # of the farm's rating


class Economics(Section):
    currency: str = Field(min_length=1)
    price_per_kwh: NonNegative
    price_series: PriceSeries | None = None  # hourly prices, in place of `price_per_kwh`
    price_alignment: Literal["time", "calendar"] = "time"  # the second repeats a short series
    negative_prices: Literal["pay", "curtail"] = "pay"  # the second counts them as 0
    interest_rate: Annotated[Number, Field(gt=-0.2, le=1)]
    investment_per_kw: NonNegative | None
    decommissioning_per_kw: NonNegative
    price_factors: dict[Priced, PriceFactor] = Field(default_factory=dict)
    fixed_costs: Annotated[dict[str, FixedCost], Loop.FARM] = Field(default_factory=dict)
    illustrative: bool = False  # the prices only stand in for real ones, and reports say so
    fuel_price_per_t: NonNegative = 0  # of what the vessels' fuel_t_per_hour burns
    carbon_price_per_t: NonNegative = 0  # of its CO₂

    @model_validator(mode="after")
    def _check_prices(self) -> Self:
        for key in ("price_alignment", "negative_prices") if self.price_series is None else ():
            if getattr(self, key) != Economics.model_fields[key].default:
                raise KeyProblem(key, "applies only to economics.price_series, and there is none")
        return self
