"""The order of an optimisation's candidates, and the reasons to doubt its winner."""

import numpy as np
import xarray as xr


def ranking(found: xr.Dataset) -> list[int]:
    """The best first, then those tied with it, then the feasible, each by their objective."""
    sign = 1 if found.attrs["goal"] == "minimise" else -1
    others = found["candidate"].values != int(found["best"])
    keys = sign * found["objective"].values, ~found["feasible"].values, ~found["tied"].values
    return [int(label) for label in np.lexsort((*keys, others))]


def edges(found: xr.Dataset) -> dict[str, str]:
    """The best value of each parameter that has it at an end of its range."""
    values = found["optimum"][found["at_edge"].values]
    return dict(zip(values["parameter"].values.tolist(), values.values.tolist(), strict=True))


def cautions(found: xr.Dataset, closed: bool, precision: float | None) -> list[str]:
    best, floor = found.isel(candidate=int(found["best"])), float(found["min_availability"])
    messages = [
        f"the best {name}, {value}, is at the edge of its range; a better one may lie beyond"
        for name, value in edges(found).items()
    ]
    if not best["feasible"]:
        messages.append(f"no candidate reaches study.min_availability={floor:g}")
    elif not found["confirmed"]:
        messages.append("a fresh seed did not confirm the best candidate; raise `lifetimes`")
    elif best["availability_low"] < floor:
        low, high = (float(best[f"availability_{end}"]) for end in ("low", "high"))
        messages.append(
            f"the best candidate's availability, {low:.5f} to {high:.5f}, is too near the floor of "
            f"{floor:g} to be sure that it meets it; raise `lifetimes`"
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
