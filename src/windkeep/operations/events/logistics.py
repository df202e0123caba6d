"""How long organising, repairing, travelling, mobilising and fetching spare parts took."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from windkeep.operations.arrays import Floats
from windkeep.operations.times import DAY_S, HOUR_S

SELECTORS = ["system", "fault_class", "phase", "vessel"]
ALL = "all"
PROBABILITIES = np.arange(1, 21) / 20

_BY_KIND: tuple[list[str], ...] = ([], ["system"], ["system", "fault_class"])
_STATISTICS = ["count", "mean", "sd", "min", "max"]

_Observations = tuple[
    pd.DataFrame, list[str], list[list[str]]
]  # rows, their quantities, selections


def logistics_of(events: pd.DataFrame, actions: pd.DataFrame) -> tuple[pd.DataFrame, Floats]:
    """Statistics for each quantity and selection [row], and its quantiles [row, probability].

    A quantile is the least value at which the empirical distribution reaches the probability.
    """
    parts = []
    for rows, quantities, selections in _samples(events, actions):
        for quantity in quantities:
            known = rows.loc[
                rows[quantity].notna(), [quantity, *rows.columns.intersection(SELECTORS)]
            ]
            known = known.sort_values(quantity)
            parts += [_described(known, quantity, by) for by in selections if len(known)]
    columns = ["quantity", *SELECTORS, *_STATISTICS]
    if not parts:
        return pd.DataFrame(columns=columns), np.zeros((0, len(PROBABILITIES)))
    table = pd.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in columns})
    quantiles = [part["quantiles"] for part in parts]
    reorder = _reorder_hours(table)
    blank = np.full((len(reorder), len(PROBABILITIES)), np.nan)
    return pd.concat([table, reorder], ignore_index=True), np.concatenate([*quantiles, blank])


def _samples(events: pd.DataFrame, actions: pd.DataFrame) -> Iterator[_Observations]:
    failures = events[events["failed"] & events["counted"]]
    own = actions.join(failures[["system", "fault_class", "finished"]], "owner", "inner")
    own = own.assign(repair_hours=(own["end"] - own["start"]) / HOUR_S)
    yield _per_failure(failures, own)
    yield _per_phase(failures, own[own["finished"]])
    yield _per_trip(actions[actions["owner"].isin(events.index[events["counted"]])])
    used = own[own["vessel"] != ""]
    uses = used.groupby(["owner", "system", "fault_class", "vessel"], observed=True).size()
    yield uses.reset_index(name="trips"), ["trips"], [[*by, "vessel"] for by in _BY_KIND]


def _per_failure(failures: pd.DataFrame, actions: pd.DataFrame) -> _Observations:
    on_site = actions[~actions["phase"].isin(["remote reset", "automatic reset"])]
    stocked, spare = failures["in_stock"], failures["spare_hours"]
    visited = failures["type"] != "remote reset"
    rows = failures[["system", "fault_class"]].assign(
        downtime_hours=failures["downtime_hours"].where(failures["finished"]),
        visit_downtime_hours=failures["downtime_hours"].where(failures["finished"] & visited),
        repair_days=_days_worked(on_site[on_site["finished"]]),
        spare_hours=spare,
        spare_in_stock_hours=spare.where(stocked == "yes"),
        spare_out_of_stock_hours=spare.where(stocked == "no"),
        parts_cost=failures["parts_cost"].where(visited),
    )
    return rows, list(rows.columns[2:]), list(_BY_KIND)


def _days_worked(actions: pd.DataFrame) -> "pd.Series[float]":
    """The days on which each event saw work. A shift that runs past midnight is one day."""
    first = actions["day"]
    after = first + np.maximum(np.ceil(actions["repair_hours"] * HOUR_S / DAY_S), 1)
    reached = after.groupby(actions["owner"]).cummax().groupby(actions["owner"]).shift()
    fresh: pd.Series[float] = (after - np.fmax(first, reached)).clip(lower=0)
    return fresh.groupby(actions["owner"]).sum()


def _per_phase(failures: pd.DataFrame, actions: pd.DataFrame) -> _Observations:
    """A phase is all of an event's actions of one type. What precedes it is its organisation."""
    owner = actions["owner"]
    previous = actions["end"].groupby(owner).cummax().groupby(owner).shift()
    previous = previous.fillna(owner.map(failures["start"]))
    gap_hours = (actions["start"] - previous).clip(lower=0) / HOUR_S
    phases = (
        actions.assign(gap_hours=gap_hours)
        .groupby(["owner", "system", "fault_class", "phase"], observed=True, sort=False)
        .agg(
            organisation_hours=("gap_hours", "first"),
            repair_hours=("repair_hours", "sum"),
            crew_size=("crew_size", "mean"),
        )
    )
    selections = [*_BY_KIND, *([*by, "phase"] for by in _BY_KIND)]
    return phases.reset_index(), list(phases.columns), selections


def _per_trip(actions: pd.DataFrame) -> _Observations:
    """Vessels take as long whatever the work, so planned work counts too."""
    named = {
        "vessel": {
            "travel_hours": "travel_hours",
            "mobilisation_hours": "mobilisation_hours",
            "crew_size": "technicians_aboard",
        },
        "other_vessel": {"other_mobilisation_hours": "mobilisation_hours"},
    }
    parts = [
        actions[list(names)].rename(columns=names).assign(vessel=actions[vessel].astype("str"))
        for vessel, names in named.items()
    ]
    parts[0]["technicians_aboard"] = parts[0]["technicians_aboard"].where(parts[0]["vessel"] != "")
    parts.append(parts[0][["vessel"]].assign(travel_hours=actions["return_hours"]))
    quantities = list(named["vessel"].values())
    trips = pd.concat([part.dropna(thresh=2) for part in parts], ignore_index=True)
    trips["vessel"] = trips["vessel"].replace("", "unnamed").astype("category")
    return trips, quantities, [[], ["vessel"]]


def _described(rows: pd.DataFrame, quantity: str, selection: list[str]) -> dict[str, np.ndarray]:
    """The statistics [group] of `rows`, which are in order of `quantity`."""
    group = np.zeros(len(rows), int)
    for name in selection:
        group = group * len(rows[name].cat.categories) + rows[name].cat.codes.to_numpy()
    order = np.argsort(group, kind="stable")
    values = rows[quantity].to_numpy(float)[order]
    first = np.flatnonzero(np.diff(group[order], prepend=-1))
    count = np.diff(first, append=len(values))
    mean = np.add.reduceat(values, first) / count
    squares = np.add.reduceat((values - np.repeat(mean, count)) ** 2, first)
    rank = np.ceil(np.round(count[:, None] * PROBABILITIES, 9)).astype(int) - 1
    return {
        "quantity": np.full(len(first), quantity, object),
        **{name: np.full(len(first), ALL, object) for name in SELECTORS},
        **{name: np.asarray(rows[name].array[order[first]], object) for name in selection},
        "count": count,
        "mean": mean,
        "sd": np.sqrt(squares / np.where(count > 1, count - 1, np.nan)),
        "min": values[first],
        "max": values[first + count - 1],
        "quantiles": values[first[:, None] + rank],
    }


def _reorder_hours(table: pd.DataFrame) -> pd.DataFrame:
    """A lower bound: a part that was out of stock had already been on order for a while."""
    out, stocked = (
        table[table["quantity"] == f"spare_{name}_stock_hours"].set_index(SELECTORS)
        for name in ("out_of", "in")
    )
    both = out[["count"]].assign(mean=out["mean"] - stocked["mean"].reindex(out.index)).dropna()
    return both.reset_index().assign(quantity="reorder_hours")
