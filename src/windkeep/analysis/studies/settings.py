"""The `study` key."""

import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from windkeep.config import Config
from windkeep.errors import InputError, did_you_mean
from windkeep.scenario.fields import (
    KeyProblem,
    Names,
    Number,
    Positive,
    Probability,
    Section,
    Whole,
    parse,
)
from windkeep.scenario.strategy import Years

PERFECT = "perfect"  # the forecast, and the experiment, with no error
_RANGE_FIELDS = ("low", "high", "step", "log")


def _distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    for place, value in enumerate(values):
        if value in values[:place]:
            raise ValueError(f"has {value} twice")
    return values


def _rising(values: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(sorted(_distinct(values)))


def _one_or_more(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


Choices = Annotated[Names, AfterValidator(_distinct)]
Levels = Annotated[tuple[Positive, ...], BeforeValidator(_one_or_more), AfterValidator(_distinct)]
_RISING = Field(min_length=1), BeforeValidator(_one_or_more), AfterValidator(_rising)


class Range(Section):
    """The values that one parameter takes, and the keys that they are given to."""

    low: Number | None = None
    """The least value."""
    high: Number | None = None
    """The greatest value."""
    step: Positive | None = None
    """Between values. Null is 1 for whole numbers, and otherwise a twentieth of the range."""
    log: bool = False
    """Spread the values evenly in their logarithm."""
    values: Annotated[tuple[Any, ...], AfterValidator(_distinct)] | None = None
    """A list, in place of a range: numbers, text, null, mappings, or a group's options."""
    keys: Names | None = None
    """Those that it sets, where * stands for every name. Null is the parameter's own name."""
    relative: bool = False
    """The values are factors on the scenario's own. A distribution is scaled whole."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.values is not None:
            if self.model_fields_set & set(_RANGE_FIELDS):
                raise ValueError("takes either values, or low and high")
            if not self.values:
                raise KeyProblem("values", "is empty")
            if self.relative and not all(map(is_number, self.values)):
                raise KeyProblem("values", "should be numbers, since they are relative")
        elif self.low is None or self.high is None:
            raise ValueError("needs low and high, or a list of values")
        elif self.low >= self.high:
            raise KeyProblem("high", f"should be above low ({self.low:g}), got {self.high:g}")
        elif self.log and (self.low <= 0 or self.step):
            raise KeyProblem("log", "needs low above 0, and no step")
        elif self.step and not 1 - 1e-9 <= (self.high - self.low) / self.step <= 1e9:
            raise KeyProblem("step", "should fit between low and high, at most 10^9 times")
        return self


class ParameterStudy(Section):
    """A study of one statistic of one variable, over some parameters."""

    parameters: dict[str, Range]
    """What varies, by key."""
    variable: str = "cost_total"
    """Any result with one number for each lifetime, or one label of another, as in
    cost_by_vessel.jack_up."""
    statistic: str = "mean"
    """The mean; a percentile, as p90; a level that is exceeded, as exceeded90; or the mean of the
    worst lifetimes, as cvar95 for the worst 5%."""

    @field_validator("parameters", mode="before")
    @classmethod
    def _by_dotted_name(cls, tree: Any) -> Any:
        if not isinstance(tree, Mapping):
            raise ValueError("should map each key to its range, as in KEY: {low: 1, high: 2}")
        ranges = _gathered(tree)
        if not ranges:
            raise ValueError("is empty; give at least one key to vary")
        return {name: _parsed_range(name, fields) for name, fields in ranges.items()}

    @field_validator("statistic")
    @classmethod
    def _known(cls, text: str) -> str:
        if not re.fullmatch(r"mean|(p|exceeded|cvar)[1-9][0-9]?(\.[0-9]+)?", text.lower()):
            raise ValueError(
                f"should be mean, or of the form p90, exceeded90 or cvar95, got {text!r}"
            )
        return text.lower()


class Optimise(ParameterStudy):
    """A search for the best values of some keys."""

    method: Literal["optimise"]
    """Which kind of study this is."""
    goal: Literal["minimise", "maximise"] | None = None
    """Null is whichever suits the variable."""
    min_availability: Probability | None = None
    """A floor on mean availability."""
    availability: Literal["time", "energy"] = "time"
    """Which availability that means."""
    max_candidates: Annotated[Whole, Field(ge=2, le=100_000)] = 256
    """A larger grid is searched, and not run whole."""


class Sensitivity(ParameterStudy):
    """An analysis of which inputs matter most."""

    method: Literal["sobol", "morris", "tornado"]
    """Which kind of study this is."""
    samples: Annotated[Whole, Field(ge=8)] | None = None
    """Null is 128 for sobol, and 32 for morris."""


class CombinedUncertainty(Section):
    """Both uncertainties, with the full forecast error."""

    access_sd: Annotated[Number, Field(ge=0)]
    """As `uncertainty.access_sd`."""
    repair_time_sd: Annotated[Number, Field(ge=0)]
    """As `uncertainty.repair_time_sd`."""


class ForecastValue(Section):
    """What a better forecast is worth."""

    method: Literal["forecast_value"]
    """Which kind of study this is."""
    strategies: Choices
    """Options of `strategy` to run."""
    planning: Choices
    """Options of `forecast` to run."""
    error_scales: Levels
    """Values of `forecast.scale` to run, each alone. A perfect forecast and a scale of 1 are always
    run."""
    access_sd: Levels = ()
    """Values of `uncertainty.access_sd` to run, each alone."""
    repair_time_sd: Levels = ()
    """Values of `uncertainty.repair_time_sd` to run, each alone."""
    combined: CombinedUncertainty | None = None
    """All three together. Null skips that."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if PERFECT in self.planning:
            raise KeyProblem("planning", "lists ways to plan under error; perfect is always run")
        return self

    @property
    def scales(self) -> list[float]:
        """With the full error, against which the others are valued."""
        return sorted({1.0, *self.error_scales})


class StrategyChoice(Section):
    """The fixed rules, each tuned, against risk-based inspection."""

    method: Literal["strategy_choice"]
    """Which kind of study this is."""
    interval_years: Annotated[tuple[Years, ...], *_RISING]
    """The inspection intervals to try, rising."""
    repair_thresholds: Annotated[tuple[Probability, ...], *_RISING]
    """The repair thresholds to try, rising."""
    alarm_thresholds: Annotated[tuple[Annotated[Number, Field(gt=0, lt=1)], ...], *_RISING]
    """The alarm thresholds to try, rising."""
    by_component: bool = True
    """After the common settings, tune each component's own."""
    true_rate_factors: Annotated[
        tuple[Annotated[Number, Field(ge=0.1, le=10)], ...], BeforeValidator(_one_or_more)
    ] = ()
    """True rates of cracking to run, over those that were planned for."""
    component: str | None = None
    """Whose risk the report draws. Null is the dearest."""


Settings = Optimise | Sensitivity | ForecastValue | StrategyChoice

METHODS: dict[str, type[Settings]] = {
    "optimise": Optimise,
    "sobol": Sensitivity,
    "morris": Sensitivity,
    "tornado": Sensitivity,
    "forecast_value": ForecastValue,
    "strategy_choice": StrategyChoice,
}


def settings_of(config: Config) -> Settings:
    section = config.options.study or {}
    method = section.get("method")
    if not isinstance(method, str) or method not in METHODS:
        hint = did_you_mean(str(method), list(METHODS))
        got = "is required" if method is None else f"there is no method {method!r}"
        raise InputError(f"study.method: {got}{hint or '; choose from ' + ', '.join(METHODS)}")
    settings: Settings = parse(METHODS[method], section, "study")
    return settings


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _parsed_range(name: str, fields: dict[str, Any]) -> Range:
    try:
        return parse(Range, fields, name)
    except InputError as error:
        raise KeyProblem(*str(error).split(": ", 1)) from None


def _gathered(tree: Mapping[Any, Any]) -> dict[str, dict[str, Any]]:
    """Each parameter's fields, however its name is split between dots and nesting.

    An override such as `study.parameters.farm.years.high=30` arrives nested, beside the file's
    `farm.years`. So what is nested deeper wins, and a range displaces a list or the reverse.
    """
    ranges: dict[str, dict[str, Any]] = {}
    depths: dict[tuple[str, str], int] = {}
    for path, value in sorted(_leaves(tree, ()), key=lambda leaf: len(leaf[0])):
        whole = ".".join(path)
        name, _, field = whole.rpartition(".")
        if not name or field not in Range.model_fields:
            if value is None:
                if whole not in ranges and ranges and len(path) > 1:
                    hint = did_you_mean(whole, list(ranges))
                    raise KeyProblem(whole, f"is not a parameter, so it cannot be removed{hint}")
                ranges.pop(whole, None)
                continue
            if isinstance(value, list | tuple):
                name, field = whole, "values"
            elif not (name and did_you_mean(field, list(Range.model_fields))):
                raise KeyProblem(whole, f"should be a list, or have low and high; got {value!r}")
        depth = len(path) + (name == whole)
        fields = ranges.setdefault(name, {})
        rivals = _RANGE_FIELDS if field == "values" else ("values",) * (field in _RANGE_FIELDS)
        for rival in rivals:
            if depths.get((name, rival), depth) < depth:
                fields.pop(rival, None)
        depths[name, field] = depth
        fields[field] = value
    # In the order of the file, which sorting by depth has lost.
    written = [".".join(path) + "." for path, _ in _leaves(tree, ())]
    order = sorted(ranges, key=lambda name: [w.startswith(f"{name}.") for w in written].index(True))
    return {name: {k: v for k, v in ranges[name].items() if v is not None} for name in order}


def _leaves(node: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(node, Mapping) and (node or not path):
        for name, child in node.items():
            yield from _leaves(child, (*path, str(name)))
    else:
        yield path, node
