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
    """The turbines, and how long they run."""

    turbines: Annotated[Whole, Field(ge=1, le=MAX_TURBINES)]
    """How many there are. A layout sets it."""
    years: Annotated[Number, Field(ge=0.01, le=MAX_YEARS)]
    """The length of the life, which ends at the nearest midnight."""
    warm_up_years: Annotated[Whole, Field(ge=0, le=MAX_YEARS)] = 0
    """Simulated before the life, and left out of the results. Discounting starts after them."""
    distance_to_port_km: Annotated[NonNegative, Field(le=2000)] = 0
    """For vessels that have a speed."""
    layout: Annotated[Layout | None, Loop.FARM] = None
    """A row for each turbine and substation, or a file of them."""
    hop_km: Annotated[Annotated[NonNegative, Field(le=200)] | None, Loop.FARM] = 0
    """From one turbine to the next. Null is the mean over a layout's pairs, and its default."""
    fails_while_stopped: Annotated[bool, Loop.FARM] = False
    """Poisson failures go on arriving while a turbine is stopped, and take effect at its restart.
    If false, a turbine that a failure has stopped gets no other."""
    hub_height_m: Annotated[Positive, Field(le=1000)]
    """The height of the hub, to which the weather's wind is raised."""
    power_curve: PowerCurve
    """Of each turbine that has no type."""
    wake_table: Annotated[Text, Field(min_length=1)] | None = None
    """A file of the turbines' efficiencies by wind direction and speed."""
    wind_rose: Annotated[tuple[NonNegative, ...], Field(min_length=1, max_length=360)] | None = None
    """How often the wind comes from each of some equal sectors, clockwise from north."""
    other_losses: Annotated[NonNegative, Field(lt=1)] = 0
    """The share of the energy, after wakes, that is lost in other ways."""
    load_factors: tuple[Annotated[Positive, Field(ge=0.01, le=100)], ...] | None = None
    """One for each turbine. It multiplies the Paris stress, and the rates of every other law. The
    Paris law is calibrated at a factor of 1."""
    failure_rate_factor: Factor = 1
    """Multiplies all Poisson rates and hazards."""
    failure_rate_by_month: (
        Annotated[tuple[Factor, ...], Field(min_length=12, max_length=12)] | None
    ) = None
    """Twelve factors on Poisson rates, from January."""
    failure_rate_by_year: Annotated[tuple[Factor, ...], Field(min_length=1)] | None = None
    """Factors on Poisson rates, from the first year. The last holds for the rest."""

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

    level: Distribution = Distribution(distribution="fixed", mean=1)
    """A factor that is drawn once for each lifetime."""
    by_month: Annotated[tuple[NonNegative, ...], Field(min_length=12, max_length=12)] | None = None
    """Twelve factors, from January."""
    by_year: Annotated[tuple[NonNegative, ...], Field(min_length=1)] | None = None
    """Factors from the first year. The last holds for the rest."""


Priced = Literal[
    "parts", "vessels", "mobilisation", "labour", "inspection", "fixed", "port", "electricity"
]


class FixedCost(Section):
    """Due whatever fails, such as insurance. The two add up."""

    yearly_cost: NonNegative = 0
    """As a lump sum."""
    per_kw_year: NonNegative = 0
    """For each kW of the farm's rating."""


class Economics(Section):
    """Prices, and how they are discounted."""

    currency: str = Field(min_length=1)
    """Only a label."""
    price_per_kwh: NonNegative
    """Of the electricity that is sold, or lost."""
    price_series: PriceSeries | None = None
    """Hourly prices, in place of `price_per_kwh`."""
    price_alignment: Literal["time", "calendar"] = "time"
    """Match prices to the weather by time, or repeat them by hour of the year."""
    negative_prices: Literal["pay", "curtail"] = "pay"
    """Pay them, or curtail and so count them as 0."""
    interest_rate: Annotated[Number, Field(gt=-0.2, le=1)]
    """At which costs are discounted to commissioning, each year."""
    investment_per_kw: NonNegative | None
    """Set it to get net present value and levelised cost."""
    decommissioning_per_kw: NonNegative
    """Paid at the end of life, in those two."""
    price_factors: dict[Priced, PriceFactor] = Field(default_factory=dict)
    """Factors on the prices of parts, vessels, mobilisation, labour, inspection, fixed, port or
    electricity. Planners use the plain prices."""
    fixed_costs: Annotated[dict[str, FixedCost], Loop.FARM] = Field(default_factory=dict)
    """Costs that are due whatever fails, by any names."""
    illustrative: bool = False
    """The prices are examples, and a report says so."""
    fuel_price_per_t: NonNegative = 0
    """Of what the vessels' `fuel_t_per_hour` burns."""
    carbon_price_per_t: NonNegative = 0
    """Of its CO₂."""

    @model_validator(mode="after")
    def _check_prices(self) -> Self:
        for key in ("price_alignment", "negative_prices") if self.price_series is None else ():
            if getattr(self, key) != Economics.model_fields[key].default:
                raise KeyProblem(key, "applies only to economics.price_series, and there is none")
        return self
