"""Failures, downtime and rates by turbine, system, class and season."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from windkeep.operations.arrays import Floats
from windkeep.operations.events.history import OperatingHistory
from windkeep.operations.events.reliability import laplace_trend, rate_limits
from windkeep.operations.logs import codes
from windkeep.operations.times import HOUR_S, YEAR_S, as_times
from windkeep.weather.seasons import SEASONS, season_of_month

_CURVE_POINTS = 400


@dataclass(frozen=True)
class Rankings:
    history: OperatingHistory
    origin: float  # the period's start, in seconds since 1970
    net: bool  # of downtime
    tail: float

    def years_until(self, times: Floats) -> Floats:
        """The time at risk of all turbines together."""
        history = self.history
        return (history.operating(times) if self.net else history.observed.until(times)) / YEAR_S

    @cached_property
    def years(self) -> float:
        return float(self.years_until(np.array([self.history.span]))[0])

    @property
    def if_durations(self) -> float:
        """The factor that blanks whatever rests on durations, where a log has too few."""
        return 1.0 if self.history.has_durations else np.nan

    @cached_property
    def failures(self) -> pd.DataFrame:
        events = self.history.events
        wanted = ["unit", "system", "component", "fault_class", "type", "start"]
        own = events.loc[events["failed"], [*wanted, "counted", "own_hours"]]
        position = self.years_until(own["start"].to_numpy()) / (self.years or np.nan)
        return own.assign(
            position=np.where(own["counted"], position, np.nan),
            remote=own["counted"] & (own["type"] == codes.REMOTE_RESET),
        )

    def farm(self) -> "pd.Series[float]":
        table = self._totals(np.zeros(len(self.failures), int), pd.Index([0]))
        return self._with_trend(self._with_rates(table, self.years)).iloc[0]

    def by(self, *columns: str, labels: pd.Index | None = None) -> pd.DataFrame:
        """By kinds of failure, to which every turbine is exposed all the time."""
        table = self._totals([self.failures[column] for column in columns], labels)
        return _ranked(self._with_trend(self._with_rates(table, self.years)))

    def by_unit(self, label: "pd.Series[str]") -> pd.DataFrame:
        """By turbine, or by any other `label` [turbine] of the turbines."""
        history, units = self.history, self.history.units
        observed = (units["last"] - units["first"]).to_numpy()
        operating = history.operating_of(np.arange(len(units)), units["last"].to_numpy())
        seconds = pd.DataFrame({"observed": observed, "operating": operating})
        seconds = seconds.groupby(label.to_numpy(), sort=False).sum()
        table = self._totals(label.to_numpy()[self.failures["unit"]], seconds.index)
        table = self._with_rates(table, seconds["operating" if self.net else "observed"] / YEAR_S)
        table["availability"] = seconds["operating"] / seconds["observed"] * self.if_durations
        return table.drop(columns="position").rename_axis(str(label.name))

    def by_season(self) -> pd.DataFrame:
        """Downtime is split where the seasons change."""
        first, last = as_times([self.origin, self.origin + self.history.span]).astype("M8[M]")
        months = np.arange(first.astype(int), last.astype(int) + 2).astype("M8[M]")
        edges = np.clip(months.astype("M8[s]").astype(float) - self.origin, 0, self.history.span)
        season = season_of_month(months[:-1].astype(int))
        month = np.searchsorted(edges, self.failures["start"].clip(lower=0), "right") - 1
        table = self._totals(season[month], pd.RangeIndex(len(SEASONS)))

        def summed(running: Floats) -> Floats:
            return np.bincount(season, np.diff(running), len(SEASONS)).astype(float)

        table["downtime_hours"] = summed(self.history.stopped_by_failures.until(edges)) / HOUR_S
        table = self._with_rates(table, summed(self.years_until(edges)))
        return table.drop(columns="position").set_axis(pd.Index(SEASONS, name="season"))

    def by_type(self) -> pd.DataFrame:
        """Every event, whether a failure or not."""
        table = self.history.events.groupby("type", observed=True).agg(
            events=("counted", "sum"), downtime_hours=("own_hours", "sum")
        )
        ended = self.history.events.groupby("type", observed=True)["finished"].any()
        table["downtime_hours"] = table["downtime_hours"].where(
            ended | (table["downtime_hours"] > 0)
        )
        types = [*codes.TYPES, *[codes.EXTERNAL] * (codes.EXTERNAL in table.index)]
        return table.reindex(pd.Index(types, name="type"), fill_value=0)

    def cumulative(self, systems: pd.Index) -> tuple[Floats, Floats, Floats]:
        """Times [point], the years at risk by then, and the failures so far [system, point]."""
        times = np.linspace(0, self.history.span, _CURVE_POINTS + 1)
        counted = self.failures[self.failures["counted"]]
        point = np.searchsorted(times, counted["start"], "right")
        counts = np.zeros((len(systems), len(times)))
        np.add.at(counts, (systems.get_indexer(pd.Index(counted["system"])), point), 1)
        return times, self.years_until(times), counts.cumsum(axis=1)

    def _totals(self, by: Any, labels: pd.Index | None) -> pd.DataFrame:
        table = self.failures.groupby(by, observed=True).agg(
            failures=("counted", "sum"),
            remote_resets=("remote", "sum"),
            downtime_hours=("own_hours", "sum"),
            position=("position", "mean"),
        )
        return table if labels is None else table.reindex(labels, fill_value=0)

    def _with_rates(self, table: pd.DataFrame, years: Any) -> pd.DataFrame:
        low, rate, high = rate_limits(table["failures"], years, self.tail)
        table = table.assign(downtime_hours=table["downtime_hours"] * self.if_durations)
        return table.assign(
            failure_share=table["failures"] / table["failures"].sum(),
            downtime_share=table["downtime_hours"] / table["downtime_hours"].sum(),
            turbine_years=years,
            rate_per_year=rate,
            rate_low_per_year=low,
            rate_high_per_year=high,
        )

    @staticmethod
    def _with_trend(table: pd.DataFrame) -> pd.DataFrame:
        score, p_value = laplace_trend(table["failures"], table["position"])
        return table.drop(columns="position").assign(trend_score=score, trend_p_value=p_value)


def _ranked(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values(["failures", "downtime_hours"], ascending=False, kind="stable")
