"""An optimisation's findings in words."""

import numpy as np
import xarray as xr

from windkeep.analysis.studies.findings import amount, bounds, in_units, in_words, listing
from windkeep.present.terminal.summary import number, table

CANDIDATES_SHOWN = 12


def ranking(found: xr.Dataset) -> list[int]:
    """The best first, then those tied with it, then the feasible, each by their objective."""
    sign = 1 if found.attrs["goal"] == "minimise" else -1
    others = found["candidate"].values != int(found["best"])
    keys = sign * found["objective"].values, ~found["feasible"].values, ~found["tied"].values
    return [int(label) for label in np.lexsort((*keys, others))]


def finding(found: xr.Dataset) -> str:
    best, units = _best(found), found["objective"].attrs["units"]
    outcome = amount(best["check_objective"], units)
    floor, objective = float(found["min_availability"]), in_words(found)
    if not best["feasible"]:
        return (
            f"No candidate reaches an availability of {floor:g}. The nearest is {_name(best)}, "
            f"with {float(best['check_availability']):.4f} and a {objective} of {outcome}."
        )
    extreme = "lowest" if found.attrs["goal"] == "minimise" else "highest"
    within = f" at an availability of {floor:g} or more" if np.isfinite(floor) else ""
    text = f"{_name(best)} gives the {extreme} {objective}{within}: {outcome}"
    if found["saving_low"] > 0 or found["saving_high"] < 0:
        saving = float(found["saving"])
        side = "better" if saving > 0 else "worse"
        text += f", which is {amount(abs(saving), units)} {side} than the scenario as configured"
    if ties := int(found["tied"].sum()) - 1:
        text += f"; {ties} other candidate{'s' * (ties > 1)} cannot be told apart from it"
    if edges := [name for name, _ in _edges(found)]:
        text += f"; the range of {listing(edges)} ends there, so a better one may lie beyond"
    return f"{text}."


def cautions(found: xr.Dataset, closed: bool, precision: float | None) -> list[str]:
    best, floor = _best(found), float(found["min_availability"])
    messages = [
        f"the best {name}, {value}, is at the edge of its range; a better one may lie beyond"
        for name, value in _edges(found)
    ]
    if not best["feasible"]:
        messages.append(f"no candidate reaches study.min_availability={floor:g}")
    elif not found["confirmed"]:
        messages.append("a fresh seed did not confirm the best candidate; raise `lifetimes`")
    elif best["availability_low"] < floor:
        messages.append(
            f"the best candidate's availability, {bounds(best, 'availability', 0.01)}, is too "
            f"near the floor of {floor:g} to be sure that it meets it; raise `lifetimes`"
        )
    if not closed:
        messages.append(
            "the search ended before it had tried every neighbour of the best candidate; "
            "raise study.max_candidates, or take larger steps"
        )
    if precision is not None:
        error = (found["difference_high"] - found["difference"]).where(found["tied"]).max()
        if error > precision * abs(best["objective"]):
            messages.append(
                f"precision={precision:g} was not reached: the gaps between tied candidates are "
                f"known to {float(error / abs(best['objective'])):.2g}; raise `lifetimes`"
            )
    return messages


def details(found: xr.Dataset) -> list[str]:
    names, order = _parameters(found), ranking(found)
    like, units = float(_best(found)["objective"]), found["objective"].attrs["units"]
    heading = [found.attrs["objective"], "±95%", "from best", "interval", "availability"]
    rows = [[*names, *heading, "lifetimes", ""]]
    for label in order[:CANDIDATES_SHOWN]:
        one = found.isel(candidate=label)
        value, is_best = float(one["objective"]), label == order[0]
        gap = [number(float(one["difference"]), like), bounds(one, "difference", like)]
        notes = ["tied"] * bool(one["tied"] and not is_best) + ["below floor"] * (
            not one["feasible"]
        )
        rows.append(
            [
                *(_value(one, name) for name in names),
                *(number(x, like) for x in (value, float(one["objective_high"]) - value)),
                *(["best", ""] if is_best else gap),
                number(float(one["availability"]), 0.1),
                f"{int(one['candidate_lifetimes']):,}",
                ", ".join(notes),
            ]
        )
    grid = int(found.attrs["grid_size"])
    tried = f"All {grid:,}" if grid == len(order) else f"A search of {len(order):,} of {grid:,}"
    lines = [f"{tried} candidates, on common random numbers{in_units(units)}:"]
    lines += table(rows, left=len(names))
    if len(order) > CANDIDATES_SHOWN:
        lines.append(f"... and {len(order) - CANDIDATES_SHOWN:,} more, all in the store")
    return [*lines, "", *_verdicts(found, order)]


def _verdicts(found: xr.Dataset, order: list[int]) -> list[str]:
    tied = [found.isel(candidate=label) for label in order[1:] if found["tied"].values[label]]
    lines = ["Every other candidate is clearly worse, or below the floor."]
    if np.isnan(found["min_availability"]):
        lines = ["Every other candidate is clearly worse."]
    if tied:
        lines = [f"Cannot be told apart from the best: {listing(list(map(_name, tied)), 8, '; ')}"]
    verdict = "confirm" if found["confirmed"] else "do NOT confirm"
    units = found["objective"].attrs["units"]
    lines += [
        f"{found.attrs['check_lifetimes']:,} fresh lifetimes {verdict} the best, and give "
        f"{bounds(_best(found), 'check_objective')}{in_units(units)} (95%).",
        f"Its gain on the scenario as configured is {bounds(found, 'saving')}.",
    ]
    steps = zip(_parameters(found), found["resolution"].values, strict=True)
    if stepped := [f"{name} {step:g}" for name, step in steps if np.isfinite(step)]:
        lines.append(f"Resolution: {', '.join(stepped)}")
    if edges := [f"{name}={value}" for name, value in _edges(found)]:
        lines.append(f"At the edge of its range: {', '.join(edges)}")
    return lines


def _edges(found: xr.Dataset) -> list[tuple[str, str]]:
    edges = found["optimum"][found["at_edge"].values]
    return list(zip(edges["parameter"].values, edges.values, strict=True))


def _best(found: xr.Dataset) -> xr.Dataset:
    return found.isel(candidate=int(found["best"]))


def _parameters(found: xr.Dataset) -> list[str]:
    return list(map(str, found["parameter"].values))


def _name(one: xr.Dataset) -> str:
    return " ".join(f"{name}={_value(one, name)}" for name in _parameters(one))


def _value(one: xr.Dataset, name: str) -> str:
    value = one[name].item()
    return value if isinstance(value, str) else f"{value:.6g}"
