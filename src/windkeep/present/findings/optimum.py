"""An optimisation's winner, its rivals and its check on fresh lifetimes."""

import json

import numpy as np
import pandas as pd
import xarray as xr

from windkeep.analysis.derived import config_of
from windkeep.analysis.studies.optimum import edges, ranking
from windkeep.present.estimates import Estimate
from windkeep.present.findings.alternatives import Alternatives, growing_backlog, range_ends
from windkeep.present.findings.objective import in_words, measure
from windkeep.present.findings.sweep import BACKLOG_NOTE
from windkeep.present.keys import FACTOR, term
from windkeep.present.labels import capital
from windkeep.present.numbers import FRACTION, amount, counted


def candidates(found: xr.Dataset) -> Alternatives:
    keys = {}
    for name, best in zip(found["parameter"].values, found["optimum"].values, strict=True):
        is_factor = found[name].dtype.kind in "iuf" and str(best).startswith("x")
        keys[str(name) + FACTOR * is_factor] = found[name].values.tolist()
    currency = config_of(found)["economics"]["currency"]
    return Alternatives(pd.DataFrame(keys), int(found["best"]), currency)


def tied(found: xr.Dataset) -> list[int]:
    return [candidate for candidate in ranking(found)[1:] if found["tied"].values[candidate]]


def gain(found: xr.Dataset) -> Estimate:
    return measure(found, "saving", "Gain on the configured scenario", difference=True)


def finding(found: xr.Dataset) -> str:
    ends = range_ends([term(name).name for name in edges(found)])
    return _winner(found) + ends + _backlog(found)


def verdicts(found: xr.Dataset) -> list[str]:
    """A few words on each candidate."""
    words = np.where(found["tied"], "tied", "worse").astype(object)
    words[int(found["best"])] = "best"
    words[~found["feasible"].values] = "below floor"
    if "backlog_grows" in found:
        words[found["backlog_grows"].values] += f", {BACKLOG_NOTE}"
    return list(words)


def rivals(found: xr.Dataset) -> str:
    if ties := tied(found):
        return candidates(found).ties(ties)
    floored = ", or falls short on availability" * bool(np.isfinite(found["min_availability"]))
    return f"Every other candidate is clearly worse{floored}."


def check(found: xr.Dataset) -> str:
    return (
        "A search flatters its winner, so the best and its nearest rivals were run again on "
        f"{counted(found.attrs['check_lifetimes'], 'lifetime')} that the search never saw. These "
        f"{'confirm' if found['confirmed'] else 'do not confirm'} the choice."
    )


def search_size(found: xr.Dataset) -> str:
    grid, tried = int(found.attrs["grid_size"]), found.sizes["candidate"]
    return f"all {grid:,} candidates" if grid == tried else f"{tried:,} of {grid:,} candidates"


def _winner(found: xr.Dataset) -> str:
    points, floor = candidates(found), float(found["min_availability"])
    best = points.setting(points.best)
    if not found["feasible"].values[points.best]:
        reached = amount(float(found["check_availability"][points.best]), FRACTION, 4)
        return (
            f"No candidate reaches {100 * floor:g}% availability; the nearest is {best}, "
            f"at {reached}."
        )
    extreme = "lowest" if found.attrs["goal"] == "minimise" else "highest"
    name = in_words(found)
    subject = f"For {100 * floor:g}% availability or more, {name}" if floor >= 0 else capital(name)
    value = measure(found, "check_objective")[points.best].text()
    text, saving = f"{subject} is {extreme} with {best}, at {value}", gain(found)
    if not found["confirmed"]:
        return f"{text}, but fresh lifetimes did not confirm it."
    if saving.low > 0 or saving.high < 0:
        side = "better" if saving.value > 0 else "worse"
        size = amount(abs(float(saving.value)), saving.units)
        text += f", which is {size} {side} than the scenario as configured"
    if ties := len(tied(found)):
        text += f"; {counted(ties, 'other candidate')} cannot be told apart from it"
    return f"{text}."


def _backlog(found: xr.Dataset) -> str:
    if "backlog_grows" not in found:  # an older store has only its caution about the winner
        warned = any(BACKLOG_NOTE in text for text in json.loads(found.attrs["cautions"]))
        return " But its backlog grows, so it saves by leaving work undone." * warned
    points, grows = candidates(found), found["backlog_grows"].values
    if not grows[points.best]:
        return ""
    instead = "No candidate that is allowed keeps up with its work."
    if steady := [c for c in ranking(found) if found["feasible"].values[c] and not grows[c]]:
        value = measure(found, "objective")[steady[0]].text()
        instead = f"The best that keeps up has {points.setting(steady[0])}, at {value}."
    midlife, at_end = (float(found[f"open_at_{when}"][points.best]) for when in ("midlife", "end"))
    return growing_backlog(midlife, at_end, instead)
