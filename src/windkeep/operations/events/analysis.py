"""From an event list to everything that is estimated from it."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from windkeep.analytic.long_term.failure_rates import component_rates
from windkeep.errors import InputError, WindkeepWarning
from windkeep.io.tables.text import FilePath
from windkeep.operations.datasets import as_dataset, with_units
from windkeep.operations.events.history import OperatingHistory, history_of
from windkeep.operations.events.lives import weibull_and_ages
from windkeep.operations.events.logistics import PROBABILITIES, logistics_of
from windkeep.operations.events.rankings import Rankings
from windkeep.operations.logs.headings import ACTION_COLUMNS, EVENT_COLUMNS
from windkeep.operations.logs.problems import RowProblems, digest
from windkeep.operations.logs.reading import EventLog, LogFiles, read_log
from windkeep.operations.logs.rows import MAX_SYSTEMS
from windkeep.operations.names import name_key, places_in
from windkeep.operations.reading.settings import ReadSettings
from windkeep.operations.reading.tables import label_of
from windkeep.operations.reading.turbines import LIST_COLUMNS, counted_turbines, read_turbine_list
from windkeep.operations.times import DAY_S, HOUR_S, YEAR_S, Date, as_text, as_times, seconds_at
from windkeep.scenario import Scenario


@dataclass(frozen=True)
class LogOptions:
    """The options of `windkeep.analyse_records`, which explains them."""

    turbines: int | FilePath | None
    start: Date | None
    end: Date | None
    commissioned: Date | None
    plant: Sequence[str]
    confidence: float
    one_sided: bool
    basis: Literal["net", "gross"]
    reading: ReadSettings

    def __post_init__(self) -> None:
        if not 0.5 <= self.confidence < 1:
            raise InputError(
                f"--confidence: should be from 0.5 to below 1, got {self.confidence:g}"
            )
        if self.basis not in ("net", "gross"):
            raise InputError(f"--basis: should be net or gross, got {self.basis!r}")

    @property
    def tail(self) -> float:
        return (1 - self.confidence) / (1 if self.one_sided else 2)


def analyse(files: LogFiles, options: LogOptions, scenario: Scenario | None) -> xr.DataTree:
    settings, name = options.reading, label_of(files.events)
    settings.allow_columns([*EVENT_COLUMNS, *ACTION_COLUMNS, *LIST_COLUMNS])
    problems = RowProblems(settings.notes)
    log = read_log(files, settings, problems, one_turbine=options.turbines == 1)
    origin, end = _period(log, options, problems)
    farm, plant = _histories(log, name, origin, end, options, problems)
    settings.check_applied()
    rankings = Rankings(farm, origin, options.basis == "net", options.tail)
    used = pd.concat([history.events for history in (farm, plant) if history is not None])
    own_actions = log.actions[log.actions["owner"].isin(used.index)]
    problems.leave_out(log.actions, ~log.actions["owner"].isin(used.index), "its event is left out")

    nodes = _nodes(rankings, own_actions, scenario)
    if plant is not None:
        items = Rankings(plant, origin, rankings.net, options.tail)
        nodes["plant"] = as_dataset(items.by_unit(plant.units.index.to_series(name="item")))
    nodes |= _listed(used, own_actions, origin)
    found = problems.frame()
    nodes["findings"] = as_dataset(found, "finding")
    for line in [*problems.notes, *digest(found)]:
        warnings.warn(line, WindkeepWarning, stacklevel=3)

    totals = _totals(rankings)
    totals.attrs = {
        "file": name,
        "simulated": int(log.simulated),
        "start": as_text(origin),
        "end": as_text(end),
        "confidence": options.confidence,
        "one_sided": int(options.one_sided),
        "basis": options.basis,
        "rows_read": log.rows_read,
        "rows_left_out": log.rows_read - log.rows_merged - len(used),
        "rows_merged": log.rows_merged,
        "columns": settings.columns_read(),
        "notes": problems.notes,
    }
    return xr.DataTree.from_dict({"/": totals, **nodes})


def _period(log: EventLog, options: LogOptions, problems: RowProblems) -> tuple[float, float]:
    first, last = log.first_and_last
    start, end = first // DAY_S * DAY_S, (last // DAY_S + 1) * DAY_S
    covered = f"{as_text(start)[:10]} to {as_text(end - 1)[:10]}"
    start, end = log.stated_period or (start, end)
    if options.start is not None:
        start = seconds_at(options.start, "--from", log.time_zone)
    if options.end is not None:
        end = seconds_at(options.end, "--to", log.time_zone, through=True)
    if end <= start:
        raise InputError(f"--to: should be after --from; the events run from {covered}")
    if (options.start is None or options.end is None) and log.stated_period is None:
        problems.notes.append(
            f"the period is taken from the events, which run from {covered}; that overstates "
            "rates, so give --from and --to"
        )
    elif first >= end or last < start:
        raise InputError(f"--from and --to: no event lies between them; they run from {covered}")
    return float(start), float(end)


def _histories(
    log: EventLog, file: str, origin: float, end: float, options: LogOptions, problems: RowProblems
) -> tuple[OperatingHistory, OperatingHistory | None]:
    """The history of the turbines, and that of any balance-of-plant items."""
    events, actions = (
        rows.assign(start=rows["start"] - origin, end=rows["end"] - origin)
        for rows in (log.events, log.actions)
    )
    named = {name_key(name) for name in options.plant}
    seen = log.turbines
    items = [name for name in seen if name_key(name) in named or name_key(name).startswith("bop")]
    in_plant = events["turbine"].isin(items)

    def history(own: pd.DataFrame, units: pd.DataFrame) -> OperatingHistory:
        own = own.assign(unit=places_in(units.index, own["turbine"]))
        own = problems.leave_out(own, own["unit"] < 0, "is of no listed turbine", own["turbine"])
        return history_of(own, actions, _observed(units, origin, end), end - origin, problems)

    turbines = _turbines(
        [name for name in seen if name not in items], file, log.time_zone, options, problems
    )
    farm = history(events[~in_plant], turbines)
    if not (farm.units["last"] > farm.units["first"]).any():
        raise InputError("no turbine was in service between --from and --to")
    return farm, history(events[in_plant], pd.DataFrame(index=items)) if items else None


def _turbines(
    seen: list[str], file: str, time_zone: str | None, options: LogOptions, problems: RowProblems
) -> pd.DataFrame:
    if isinstance(options.turbines, str | os.PathLike):
        turbines = read_turbine_list(options.turbines, options.reading)
    elif options.turbines is None:
        turbines = counted_turbines(seen, max(len(seen), 1), file)
        problems.notes.append(
            f"the farm is taken as the {len(seen):,} turbines that the log names; give --turbines"
        )
    else:
        turbines = counted_turbines(seen, options.turbines, file)
    if options.commissioned is not None:
        date = seconds_at(options.commissioned, "--commissioned", time_zone)
        turbines["commissioned"] = turbines.reindex(columns=["commissioned"]).fillna(date)
    return turbines


def _observed(units: pd.DataFrame, origin: float, end: float) -> pd.DataFrame:
    dates = units.reindex(columns=["commissioned", "decommissioned"])
    began = dates["commissioned"].fillna(origin) - origin
    first = began.clip(0, end - origin)
    last = (dates["decommissioned"].fillna(end) - origin).clip(first, end - origin)
    return units.assign(first=first, last=last, earlier_years=(-began).clip(lower=0) / YEAR_S)


def _totals(rankings: Rankings) -> xr.Dataset:
    history = rankings.history
    end = np.array([history.span])
    observed, operating = history.observed.until(end)[0], history.operating(end)[0]
    totals: dict[Any, Any] = rankings.farm().drop(["failure_share", "downtime_share"]).to_dict()
    totals |= {name: int(totals[name]) for name in ("failures", "remote_resets")}
    totals |= {
        "gross_turbine_years": observed / YEAR_S,
        "net_turbine_years": operating / YEAR_S,
        "availability": operating / observed * rankings.if_durations,
    }
    return with_units(xr.Dataset(totals))


def _nodes(
    rankings: Rankings, actions: pd.DataFrame, scenario: Scenario | None
) -> dict[str, xr.Dataset]:
    history, units = rankings.history, rankings.history.units
    systems = _systems(rankings, scenario)
    fits, ages = weibull_and_ages(history, systems.index, rankings.tail)
    turbines = rankings.by_unit(units.index.to_series()).join(units.filter(["group"]))
    turbines["in_service"] = (units["last"] == history.span) & (units["first"] < history.span)
    times, years, so_far = rankings.cumulative(systems.index)
    curves = {
        "time": ("point", as_times(rankings.origin + times)),
        "turbine_years": ("point", years),
        "failures": ("point", so_far.sum(axis=0).astype(int)),
        "failures_by_system": (("point", "system"), so_far.T.astype(int)),
    }
    relative = actions.assign(
        start=actions["start"] - rankings.origin,
        end=actions["end"] - rankings.origin,
        day=actions["start"] // DAY_S,
    )
    logistics, quantiles = logistics_of(history.events, relative)
    nodes = {
        "turbines": as_dataset(turbines).assign(
            age_years=xr.DataArray(ages.T, dims=("turbine", "system"), attrs={"units": "year"})
        ),
        "systems": as_dataset(systems.join(fits)),
        "classes": as_dataset(rankings.by("fault_class")),
        "modes": as_dataset(_within_systems(rankings, "fault_class"), "mode"),
        "seasons": as_dataset(rankings.by_season()),
        "types": as_dataset(rankings.by_type()),
        "cumulative": xr.Dataset(curves, {"system": systems.index.to_numpy()}),
        "logistics": as_dataset(logistics, "sample")
        .assign(quantiles=(("sample", "probability"), quantiles))
        .assign_coords(probability=PROBABILITIES),
    }
    nodes["turbines"].coords["system"] = systems.index.to_numpy()
    if "group" in units:
        nodes["groups"] = as_dataset(rankings.by_unit(units["group"]))
    if (rankings.failures["component"] != "").any():
        nodes["components"] = as_dataset(_within_systems(rankings, "component"), "part")
    return nodes


def _systems(rankings: Rankings, scenario: Scenario | None) -> pd.DataFrame:
    """Those of the log, and each component of the scenario that never failed."""
    logged = [str(name) for name in rankings.failures["system"].unique()]
    if len(logged) > MAX_SYSTEMS:
        raise InputError(
            f"the log has more than {MAX_SYSTEMS:,} systems; if they are free text, "
            "name another column with --column system=HEADING"
        )
    expected = component_rates(scenario) if scenario else {}
    keys = set(map(name_key, logged))
    names = [*logged, *(name for name in expected if name_key(name) not in keys)]
    systems = rankings.by("system", labels=pd.Index(names, dtype=object, name="system"))
    if scenario is None:
        return systems
    rates = {name_key(name): rate for name, rate in expected.items()}
    history, end = rankings.history, np.array([rankings.history.span])
    # The scenario's rates may be on the other basis, so they go by way of its expected count.
    at_risk = history.observed.until if scenario.farm.fails_while_stopped else history.operating
    factor = at_risk(end)[0] / YEAR_S / (rankings.years or np.nan)
    rate = factor * np.array([rates.get(name_key(name), np.nan) for name in systems.index])
    outside = (rate < systems["rate_low_per_year"]) | (rate > systems["rate_high_per_year"])
    return systems.assign(scenario_rate_per_year=rate, outside_limits=outside)


def _within_systems(rankings: Rankings, column: str) -> pd.DataFrame:
    table = rankings.by("system", column).reset_index()
    of_system = table.groupby("system", observed=True)["failures"].transform("sum")
    return table.assign(share_of_system=table["failures"] / of_system)


def _listed(events: pd.DataFrame, actions: pd.DataFrame, origin: float) -> dict[str, xr.Dataset]:
    """The two linked tables, in order of time for each turbine."""
    events = events.sort_values(["unit", "turbine", "start"], kind="stable")
    events = events.assign(start=events["start"] + origin, end=events["end"] + origin)
    events["end"] = events["end"].where(events["finished"])
    shown = {
        "events": events.filter(["type", "turbine", "system", "fault_class", "alarms"]),
        "actions": actions[["phase", "crew_size", "vessel"]],
    }
    return {
        name: as_dataset(
            rows[[*["file"] * (rows["file"].nunique() > 1), "line", "event"]]
            .join(shown[name])
            .assign(
                start=as_times(rows["start"]),
                end=as_times(rows["end"]),
                duration_hours=(rows["end"] - rows["start"]) / HOUR_S,
                downtime_hours=rows["downtime_hours"],
            ),
            "row",
        )
        for name, rows in (("events", events), ("actions", actions))
    }
