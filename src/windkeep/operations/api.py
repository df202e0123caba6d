"""The Python functions of `windkeep records`."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

import xarray as xr

from windkeep import model
from windkeep.config import Settings, load_config
from windkeep.errors import InputError, WindkeepWarning
from windkeep.io.tables.text import FilePath
from windkeep.operations import average, sea_states
from windkeep.operations.estimates.components import estimated_tree
from windkeep.operations.estimates.config_file import write_config
from windkeep.operations.estimates.turbines import with_campaign, with_load_factors
from windkeep.operations.events import analysis
from windkeep.operations.events.export import event_tables
from windkeep.operations.logs.reading import LogFiles
from windkeep.operations.reading.settings import ReadSettings
from windkeep.operations.reading.tables import Files
from windkeep.operations.scada import drift, loads
from windkeep.operations.times import Date, as_text, seconds_at
from windkeep.operations.writing import refuse_existing, write_table
from windkeep.scenario import Scenario

Folders = FilePath | Sequence[FilePath]


class ReadOptions(TypedDict, total=False):
    """What a file may leave in doubt.

    `columns` maps our name for a column to the file's heading, as in `{"turbine": "Machine"}`.
    `aliases` maps what cells hold to other codes and names, as in `{"type:BD": "corrective"}`.
    """

    sheet: str | None
    encoding: str | None
    decimal: str | None
    date_format: str | None
    time_zone: str | None
    aliases: Mapping[str, str]
    columns: Mapping[str, str | Sequence[str]]


def analyse_records(
    events: Files,
    *,
    actions: FilePath | None = None,
    turbines: int | FilePath | None = None,
    start: Date | None = None,
    end: Date | None = None,
    commissioned: Date | None = None,
    plant: Sequence[str] = (),
    confidence: float = 0.9,
    one_sided: bool = False,
    basis: Literal["net", "gross"] = "net",
    codes: FilePath | None = None,
    overlaps: Literal["merge", "keep"] | None = None,
    merge_gap_minutes: float | None = None,
    min_failure_hours: float | None = None,
    settings: Settings = (),
    config: FilePath | None = None,
    config_dir: Folders = (),
    **reading: Unpack[ReadOptions],
) -> xr.DataTree:
    """Rankings, rates, trends, Weibull fits and logistics times from a farm's log.

    Args:
        events: An event list, an alarm log or a list of failures, as CSV, Excel or Parquet; or
            several, or a folder or a zip archive of them.
        actions: The events' actions, unless they are another sheet of the same workbook.
        turbines: How many the farm has, or a file that lists them.
        start: The first day that the log covers.
        end: Its last day, or else the moment at which it ends.
        commissioned: When the turbines were new. By default, at `start`.
        plant: Entries of the column `turbine` that are balance of plant.
        confidence: Of all limits.
        one_sided: Whether each limit alone has that confidence.
        basis: Whether rates are net of downtime, as the simulator's are, or gross.
        codes: A file that gives each alarm code its type or system.
        overlaps: Whether overlapping stops are one. By default, they are in an alarm log.
        merge_gap_minutes: Stops that follow within this merge too.
        min_failure_hours: A shorter stoppage is an automatic reset, and no failure.
        settings: With `config` and `config_dir`, a scenario as for `run`, whose rates are checked.
    """
    options = analysis.LogOptions(
        turbines,
        start,
        end,
        commissioned,
        _several(plant),
        confidence,
        one_sided,
        basis,
        ReadSettings(**reading),
    )
    scenario = _scenario(settings, config, config_dir) if settings or config else None
    files = LogFiles(events, actions, codes, overlaps, merge_gap_minutes, min_failure_hours)
    return analysis.analyse(files, options, scenario)


def write_estimates(
    result: xr.DataTree | xr.Dataset,
    path: FilePath,
    *,
    weibull: Sequence[str] = (),
    component: str | None = None,
    settings: Settings = (),
    config: FilePath | None = None,
    config_dir: Folders = (),
) -> Path:
    """Write a scenario, changed by what the records show, as a new config file for `run`.

    Args:
        result: From `analyse_records` for rates and repairs, from `fatigue_loads` for load
            factors, or from `bearing_drift` for a campaign.
        path: A YAML file that does not exist yet.
        weibull: Systems to write as their Weibull fit, with each turbine's present age.
        component: The one whose repair a campaign does.
        settings: With `config` and `config_dir`, the scenario that supplies all the rest.
    """
    base = _scenario(settings, config, config_dir)
    if isinstance(result, xr.DataTree):
        tree, remarks = estimated_tree(result, base, _several(weibull))
    elif "drifts" in result:
        tree, remarks = with_campaign(result, base, component)
    elif "relative_load" in result:
        tree, remarks = with_load_factors(result, base)
    else:
        raise InputError("result: should be from analyse_records, fatigue_loads or bearing_drift")
    kind = "the simulated log " * bool(result.attrs.get("simulated"))
    source = f"Estimated by windkeep records from {kind}{result.attrs['file']}"
    written = write_config(tree, path, [source, *remarks])
    for remark in remarks:
        warnings.warn(remark, WindkeepWarning, stacklevel=2)
    return written


def export_events(
    events: FilePath,
    *,
    actions: FilePath | None = None,
    lifetime: int = 0,
    start: Date = "2021-01-01",
    settings: Settings = (),
    config: FilePath | None = None,
    config_dir: Folders = (),
) -> dict[str, Any]:
    """Simulate one lifetime, and write it as a new event list that is labelled as simulated.

    Returns:
        The arguments `turbines`, `start` and `end` with which `analyse_records` reads it.
    """
    from windkeep.execution.tracing import trace_scenario

    refuse_existing(events, actions)
    if actions is not None and Path(actions).resolve() == Path(events).resolve():
        raise InputError("--actions: should be another file than the events'")
    for path in filter(None, (events, actions)):
        if Path(path).suffix.lower() != ".csv":
            raise InputError(f"{path}: is written as CSV, so its name should end in .csv")
    scenario, origin = (
        _scenario(settings, config, config_dir),
        seconds_at(start, "--from", None),
    )
    tables = event_tables(trace_scenario(scenario, lifetime), scenario, origin)
    for table, target in zip(tables, (events, actions), strict=True):
        if target is not None:
            write_table(table, target)
    end = origin + scenario.farm.days * 86400
    last = as_text(end) if end % 86400 else as_text(end - 1)[:10]
    first = as_text(origin).removesuffix(" 00:00")
    return {"turbines": scenario.farm.turbines, "start": first, "end": last}


def fatigue_loads(
    scada: Files,
    load: str | Sequence[str],
    *,
    exponent: float = 4,
    signals: Sequence[str] = (),
    measured: Files | None = None,
    simulated: FilePath | None = None,
    layout: FilePath | None = None,
    rotor_diameter_m: float | None = None,
    reference: str | None = None,
    **reading: Unpack[ReadOptions],
) -> xr.Dataset:
    """Fit measured loads to SCADA signals, cross-validate, and accumulate for every turbine.

    Args:
        scada: Ten-minute statistics, as a file, several, or a folder or an archive of them.
        load: The columns of damage-equivalent loads, blank where they were not measured.
        exponent: The slope m of the S-N curve: about 4 for steel and 10 for blades.
        signals: The columns that predict the loads. By default, all of the usual ones.
        measured: A file with time, turbine and the loads, if `scada` does not have them.
        simulated: Aeroelastic results with state, signals and loads, for cases seldom measured.
        layout: A file with turbine, and x_m and y_m or latitude and longitude, for the wakes.
        rotor_diameter_m: Needed with `layout`.
        reference: The turbine whose load is 1. By default, the farm's mean damage is.
    """
    options = loads.LoadOptions(
        _several(load),
        exponent,
        _several(signals),
        measured,
        simulated,
        layout,
        rotor_diameter_m,
        reference,
        ReadSettings(**reading),
    )
    return loads.relative_loads(scada, options)


def bearing_drift(
    scada: Files,
    *,
    temperature: str = "bearing_temperature",
    speed: str = "rotor_speed",
    ambient: str = "ambient_temperature",
    healthy_until: Date | None = None,
    recent_days: int = 30,
    threshold_kelvin: float = 2,
    confidence: float = 0.9,
    **reading: Unpack[ReadOptions],
) -> xr.Dataset:
    """De-trend a temperature against speed and ambient temperature, and find who drifts.

    Args:
        scada: Ten-minute statistics, as a file, several, or a folder or an archive of them.
        temperature: With `speed` and `ambient`, the columns to use.
        healthy_until: The last day to which each turbine is fitted. By default, a third of the way.
        recent_days: The final days, whose mean residual is a turbine's rise.
        threshold_kelvin: The least rise that counts as drift.
        confidence: That no turbine is listed by chance.
    """
    options = drift.DriftOptions(
        temperature,
        speed,
        ambient,
        healthy_until,
        recent_days,
        threshold_kelvin,
        confidence,
        ReadSettings(**reading),
    )
    return drift.drifts(scada, options)


def sea_state_parameters(
    elevation: FilePath,
    *,
    minutes: float = 30,
    rate_hz: float | None = None,
    **reading: Unpack[ReadOptions],
) -> xr.DataTree:
    """Wave heights and periods for each stretch of a surface elevation series, and their scatter.

    Args:
        elevation: A file with the columns time and elevation.
        minutes: The length of one sea state.
        rate_hz: RepairStatistics a second, in place of the file's times.
    """
    return sea_states.sea_states(elevation, minutes, rate_hz, ReadSettings(**reading))


def long_term_average(
    source: Mapping[str, Any] | list[str] | FilePath | None = None,
    *,
    point: Mapping[str, Any] | None = None,
    config: FilePath | None = None,
    config_dir: Folders = (),
) -> xr.Dataset:
    """Mean cost and availability from rates and waiting times, without simulating.

    Args:
        source: Settings as for `run`; or a store, whose means are added as `simulated`.
        point: For a store that holds a sweep, the label of each swept key.
        config: With settings, as for `run`.
        config_dir: With settings, as for `run`.
    """
    if not isinstance(source, str | os.PathLike):
        if point:
            raise InputError("point: chooses within a store; put a scenario's keys in settings")
        scenario = _scenario(source or (), config, config_dir)
        return average.long_term_average(scenario, model.weather_for(scenario))
    if config or config_dir:
        raise InputError("config: a store is checked with the configuration that it holds")
    return average.beside_store(source, point or {})


def _scenario(settings: Settings, config: FilePath | None, config_dir: Folders) -> Scenario:
    folders = [config_dir] if isinstance(config_dir, str | os.PathLike) else config_dir
    return load_config(settings, file=config, folders=folders).only_scenario()


def _several(names: str | Sequence[str]) -> Sequence[str]:
    return [names] if isinstance(names, str) else list(names)
