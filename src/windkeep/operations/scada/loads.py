"""Every turbine's fatigue load, from its SCADA data and the loads measured on a few."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from windkeep.errors import InputError, WindkeepWarning
from windkeep.io.tables.text import FilePath
from windkeep.operations.arrays import Floats
from windkeep.operations.names import name_key, places_in
from windkeep.operations.reading.columns import Columns
from windkeep.operations.reading.settings import ReadSettings
from windkeep.operations.reading.tables import Files, TableKind, label_of, read_one
from windkeep.operations.reading.turbines import LAYOUT_COLUMNS, read_layout
from windkeep.operations.scada import load_cases
from windkeep.operations.scada.load_cases import CASES, UNSTATED
from windkeep.operations.scada.load_fit import ROWS_PER_TERM, LoadRecords, fit_cases, predict
from windkeep.operations.scada.reading import read_scada, signals_of
from windkeep.operations.scada.signals import SCADA_COLUMNS
from windkeep.operations.times import as_text, as_times

USUAL_SIGNALS = (
    "wind_speed",
    "wind_speed_sd",
    "power",
    "power_sd",
    "rotor_speed",
    "pitch",
    "wave_height",
)
_NAMED = ("time", "turbine", *USUAL_SIGNALS, "wind_direction", "state", "wake")
_TIME_FOLDS = 5


@dataclass(frozen=True)
class LoadOptions:
    """The options of `windkeep.fatigue_loads`, which explains them."""

    loads: Sequence[str]
    exponent: float
    signals: Sequence[str]
    measured: Files | None
    simulated: FilePath | None
    layout: FilePath | None
    rotor_diameter_m: float | None
    reference: str | None
    reading: ReadSettings

    def __post_init__(self) -> None:
        if not self.loads or len(set(self.loads)) < len(self.loads):
            raise InputError("--load: name each column of measured loads once")
        if not 1 <= self.exponent <= 20:
            raise InputError(f"--exponent: should be from 1 to 20, got {self.exponent:g}")
        if self.layout is not None and not (self.rotor_diameter_m or 0) > 0:
            raise InputError("--layout: needs --rotor-diameter-m, greater than 0")
        if both := set(self.loads) & set(self.signals):
            raise InputError(f"--signal: {both.pop()} is a load, which cannot predict itself")


def relative_loads(files: Files, options: LoadOptions) -> xr.Dataset:
    options.reading.allow_columns([*_NAMED, "farm", "quality", *options.signals, *LAYOUT_COLUMNS])
    records, signals = _records(files, options)
    simulated = _simulated(options, signals)
    options.reading.check_applied()
    options.reading.warn()
    results = [_indicator(records, signals, simulated, name, options) for name in options.loads]
    names = xr.DataArray(np.array(options.loads, object), dims="load", name="load")
    result = xr.concat(results, names, join="outer")
    result.attrs = {
        "file": label_of(files),
        "columns": options.reading.columns_read(),
        "start": as_text(records["time"].min()),
        "end": as_text(records["time"].max()),
        "exponent": options.exponent,
        "signals": signals,
        "reference": options.reference or "the farm's mean",
    }
    return result


def _records(files: Files, options: LoadOptions) -> tuple[pd.DataFrame, list[str]]:
    """The records with their `case`, UNSTATED where a signal is missing, and the signals used."""
    needed = dict.fromkeys(options.signals, "")
    needed |= dict.fromkeys(options.loads if options.measured is None else (), "")
    needed |= dict.fromkeys(["wind_direction"] * (options.layout is not None), "")
    optional = [*(options.signals or USUAL_SIGNALS), "power", "state", "wake"]
    records = read_scada(files, needed, optional, options.reading, partial(_cells, options.loads))
    signals = [name for name in dict.fromkeys(options.signals or USUAL_SIGNALS) if name in records]
    if "state" not in records and "power" not in records:
        raise InputError(
            f"{label_of(files)}: has neither 'power' nor 'state', which tell running from parked; "
            "name one with --column power=HEADING"
        )
    if not signals:
        usual = ", ".join(USUAL_SIGNALS)
        raise InputError(f"{label_of(files)}: has none of {usual}; name one with --signal")
    records = records.reindex(columns=records.columns.union(["power", "state", "wake"]))
    records[["state", "wake"]] = records[["state", "wake"]].fillna(UNSTATED).astype(int)
    if options.measured is not None:
        records = _with_measured(records, options.measured, options)
    if options.layout is not None:
        layout = read_layout(options.layout, options.reading)
        wake = load_cases.wakes_from_layout(records, layout, options.rotor_diameter_m or 0)
        records["wake"] = records["wake"].where(records["wake"] != UNSTATED, wake)
    step_s = records.groupby("turbine", observed=True)["time"].diff().median()
    complete = records[signals].notna().all(axis=1)
    records["case"] = np.where(complete, load_cases.cases_of(records, step_s), UNSTATED)
    # Loggers' clocks differ by seconds, and gaps are filled from the records of the same time.
    step_s = step_s if step_s > 0 else 600
    records["slot"] = np.round((records["time"] - records["time"].min()) / step_s)
    return records, signals


def _cells(loads: Sequence[str], columns: Columns, names: list[str]) -> pd.DataFrame:
    """One table's signals, loads and stated cases."""
    cases = [name for name in ("state", "wake") if name in names]
    frame = signals_of(columns, [name for name in names if name not in cases])
    for name in filter(names.__contains__, loads):
        columns.refuse(name, (frame[name] < 0).to_numpy(), "is negative, so not a fatigue load")
    stated = load_cases.stated_cases(columns)[cases] if cases else frame[[]]
    return frame.join(stated.where(stated != UNSTATED))


def _with_measured(records: pd.DataFrame, files: Files, options: LoadOptions) -> pd.DataFrame:
    needed, turbines = dict.fromkeys(options.loads, ""), records["turbine"].cat.categories
    measured = read_scada(files, needed, (), options.reading, partial(_cells, options.loads))
    place = places_in(turbines, measured["turbine"])
    measured["turbine"] = pd.Categorical.from_codes(place.tolist(), turbines)
    joined = records.merge(measured, "left", ["turbine", "time"], indicator=True)
    if unmatched := len(measured) - int((joined.pop("_merge") == "both").sum()):
        options.reading.note(
            f"{label_of(files)}: {unmatched:,} rows have no SCADA record of their turbine and time"
        )
    return joined


def _simulated(options: LoadOptions, signals: list[str]) -> pd.DataFrame | None:
    if options.simulated is None:
        return None
    needed = ["state", *signals, *options.loads]
    kind = TableKind(SCADA_COLUMNS, ", ".join(needed), lambda own: own.require(*needed), needed)
    columns = read_one(options.simulated, kind, options.reading, options.reading.sheet)
    stated = load_cases.stated_cases(columns)
    columns.refuse("state", (stated["state"] == UNSTATED).to_numpy(), "is blank")
    case = stated["state"].mask(stated["state"] == load_cases.FREE, stated["wake"].clip(lower=0))
    return signals_of(columns, [*signals, *options.loads]).assign(case=case).dropna()


def _indicator(
    records: pd.DataFrame,
    signals: list[str],
    simulated: pd.DataFrame | None,
    name: str,
    options: LoadOptions,
) -> xr.Dataset:
    known = (records[name].notna() & (records["case"] != UNSTATED)).to_numpy()
    if known.sum() < ROWS_PER_TERM * _TIME_FOLDS or not records[name][known].any():
        raise InputError(
            f"--load: {name} is measured in {known.sum()} records that have all of "
            f"{', '.join(signals)}; a fit needs {ROWS_PER_TERM * _TIME_FOLDS}, not all zero"
        )
    unit = records[name][known].mean()  # so that high powers of a load stay in range

    def sample(rows: pd.DataFrame) -> LoadRecords:
        return LoadRecords(
            rows[signals].to_numpy(), rows["case"].to_numpy(), rows[name].to_numpy() / unit
        )

    every, extra = sample(records), None if simulated is None else sample(simulated)
    measured = every.take(known)
    loads = predict(fit_cases(measured, extra, options.exponent), every.signals, every.case)
    counts = {
        label: np.bincount(rows.case[rows.case != UNSTATED], minlength=len(CASES))
        for label, rows in (("all", every), ("measured", measured), ("simulated", extra))
        if rows is not None
    }
    unseen = (counts["all"] > 0) & (counts["measured"] + counts.get("simulated", 0) == 0)
    if unseen.any():
        cases = ", ".join(np.array(CASES)[unseen])
        text = f"{name} was never measured in {cases}, which take the fit to all cases together"
        warnings.warn(text, WindkeepWarning, stacklevel=4)
    result = _accumulated(records, loads, options)
    result["measured_records"] = ("case", counts["measured"])
    checks = _cross_validated(records[known], measured, extra, options.exponent)
    return result.assign(checks.to_xarray().reindex(turbine=result["turbine"]))


def _accumulated(records: pd.DataFrame, loads: Floats, options: LoadOptions) -> xr.Dataset:
    """Sums of load^m. A turbine's gap takes the mean load of the others at that time."""
    exponent, turbines = options.exponent, records["turbine"].cat.categories
    own = records.assign(load=loads)[~np.isnan(loads)].drop_duplicates(["turbine", "slot"])
    slots = own.groupby("slot").agg(load=("load", "mean"), time=("time", "min"))
    months, month = np.unique(as_times(slots["time"]).astype("M8[M]"), return_inverse=True)
    filler = slots["load"].to_numpy() ** exponent
    turbine, slot = (
        own["turbine"].cat.codes.to_numpy(),
        slots.index.get_indexer(pd.Index(own["slot"])),
    )
    damage = own["load"].to_numpy() ** exponent

    by_month = np.tile(np.bincount(month, filler), (len(turbines), 1))
    np.add.at(by_month, (turbine, month[slot]), damage - filler[slot])
    by_case = np.zeros((len(turbines), len(CASES)))
    np.add.at(by_case, (turbine, own["case"].to_numpy()), damage)
    total = by_month.sum(axis=1)
    reference = by_month.mean(axis=0)
    if options.reference is not None:
        keys = [name_key(name) for name in turbines]
        if name_key(options.reference) not in keys:
            raise InputError(f"--reference: there is no turbine {options.reference!r}")
        reference = by_month[keys.index(name_key(options.reference))]
    monthly = np.maximum(by_month, 0) / np.where(reference > 0, reference, np.nan)
    variables = {
        "relative_load": ("turbine", (total / reference.sum()) ** (1 / exponent)),
        "relative_damage": ("turbine", total / total.mean()),
        "filled_share": ("turbine", 1 - np.bincount(turbine, minlength=len(total)) / len(slots)),
        "damage_share": (("turbine", "case"), by_case / total[:, None]),
        "relative_load_by_month": (("turbine", "month"), monthly ** (1 / exponent)),
    }
    labels = {"turbine": turbines, "case": CASES, "month": months.astype(str).tolist()}
    return xr.Dataset(variables, {name: np.array(own, object) for name, own in labels.items()})


def _cross_validated(
    records: pd.DataFrame, measured: LoadRecords, simulated: LoadRecords | None, exponent: float
) -> pd.DataFrame:
    """Predict each instrumented turbine from the others, or a lone one from its other times."""
    fold = records["turbine"].cat.codes.to_numpy()
    if len(np.unique(fold)) == 1:
        fold = np.arange(len(fold)) * _TIME_FOLDS // len(fold)
    predicted = np.empty(len(fold))
    for held in (fold == number for number in np.unique(fold)):
        surfaces = fit_cases(measured.take(~held), simulated, exponent)
        predicted[held] = predict(surfaces, measured.signals[held], measured.case[held])
    pairs = pd.DataFrame(
        {
            "true": measured.loads,
            "true_damage": measured.loads**exponent,
            "damage": predicted**exponent,
            "square": (predicted - measured.loads) ** 2,
        }
    )
    groups = pairs.groupby(pd.Index(records["turbine"].astype(object)))
    means = groups.mean()
    return pd.DataFrame(
        {
            "validation_error": (means["damage"] / means["true_damage"]) ** (1 / exponent) - 1,
            "validation_r2": 1 - means["square"] / groups["true"].var(ddof=0),
        }
    )
