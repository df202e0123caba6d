"""A trace's account of inspections: why each visit was called, and what it found."""

import dataclasses
from typing import Any

import numpy as np

from windkeep.model.modes import modes_of
from windkeep.scenario import Scenario
from windkeep_kernels.clocks import HOUR, YEAR
from windkeep_kernels.turbine import Model
from windkeep_kernels.vocabulary import Kind, Reason

_WORTHS_NAMED = 3


def explaining(model: Model) -> Model:
    """The same model, which also keeps what only a trace needs."""
    if (policy := model.maintenance.policy) is None:
        return model
    if policy.reviews is not None:
        reviews = dataclasses.replace(policy.reviews, explains=True)
        policy = dataclasses.replace(policy, reviews=reviews)
    return dataclasses.replace(
        model,
        maintenance=dataclasses.replace(model.maintenance, policy=policy),
        accounts=dataclasses.replace(model.accounts, trace_looks=True),
    )


def look_variables(scenario: Scenario, entry: Any) -> dict[str, tuple[Any, ...]]:
    """From the entries [event, ...]. The axis `watched` has the modes that a policy looks at."""
    if entry.looks is None:
        return {}
    modes = {n: mode.label for n, mode in enumerate(modes_of(scenario)) if mode.strategy.inspects}
    names, visits = np.array(list(modes.values()), object), entry.kind == Kind.VISIT
    reason, worth, damage = (np.asarray(x)[:, list(modes)] for x in entry.looks[1:])
    why, found = np.full((2, len(visits)), "", object)
    for event in np.flatnonzero(reason.any(axis=1) | visits):
        why[event] = _why(names, reason[event], worth[event]) if visits[event] else "crew at hand"
        seen = np.flatnonzero(damage[event])
        found[event] = ", ".join(f"{names[n]} {damage[event, n]:.2f}" for n in seen)
    called = (entry.looks.due - scenario.farm.warm_up_years * YEAR) / HOUR
    by_mode, share = ("event", "watched"), {"units": "1"}
    return {
        "watched": ("watched", names),
        "called_hour": ("event", np.where(visits, called, np.nan), {"units": "h"}),
        "reason": ("event", why),
        "found": ("event", found),
        "inspected_by_mode": (by_mode, (reason != Reason.NONE).astype(int), share),
        "worth_by_mode": (by_mode, worth, share),
        "damage_by_mode": (by_mode, damage, share),
    }


def _why(names: np.ndarray, reason: np.ndarray, worth: np.ndarray) -> str:
    causes = ["interval"] if (reason == Reason.INTERVAL).any() else []
    for code, words in ((Reason.ALARM, "alarm"), (Reason.FALSE_ALARM, "false alarm")):
        if (reason == code).any():
            causes.append(f"{words}: {', '.join(names[reason == code])}")
    if worth.any() and (worth.sum() >= 1 or not causes):
        order = np.argsort(-worth, kind="stable")[: np.count_nonzero(worth)]
        each = [
            f"{names[n]} {worth[n]:.2f}" + " (alarm)" * int(reason[n] == Reason.RISK_AFTER_ALARM)
            for n in order[:_WORTHS_NAMED]
        ]
        each += [f"{len(order) - _WORTHS_NAMED} more"] * (len(order) > _WORTHS_NAMED)
        causes.append(f"worth {worth.sum():.2f} visits: {', '.join(each)}")
    return "; ".join(causes)
