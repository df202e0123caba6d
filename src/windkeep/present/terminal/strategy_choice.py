"""The tables behind the choice of a strategy, and the keys that give each one."""

import json
import shlex

import xarray as xr

from windkeep.io.store.schema import LIFETIME
from windkeep.present.findings import strategy_choice as words
from windkeep.present.terminal.text import interval, number, paragraph, table


def choice_lines(found: xr.Dataset) -> list[str]:
    found = found.drop_dims(LIFETIME, errors="ignore")
    level, units = found.sel(true_rate=1), found["objective"].attrs["units"]
    like, best = float(level["objective"].max()), words.cheapest(found)
    costs = [
        ["strategy", "cost", "±95%", "above cheapest", "avail.", "failures", "renewals", "visits"]
    ]
    for name in level["strategy"].values[level["objective"].values.argsort()]:
        one = level.sel(strategy=name)
        cost = float(one["objective"])
        gap = float(one["difference_low"]), float(one["difference_high"])
        costs.append([name, number(cost, like), number(float(one["objective_high"]) - cost, like)])
        costs[-1] += [
            "" if name == best else interval(*gap, like),
            number(float(one["availability"]), 0.1),
        ]
        counts = (f"mean_{x}" for x in ("failures", "renewals", "visits"))
        costs[-1] += [number(float(one[x]), 10 * float(level[x].max())) for x in counts]

    rates = found["true_rate"].values.tolist()
    worths = [["worth of", "against", *(x for rate in rates for x in (f"× {rate:g}", "±95%"))]]
    for what in found["worth_of"].values:
        worths.append([what, found["against"].sel(worth_of=what).item()])
        for saved in (words.worth(found, what, rate) for rate in rates):
            worths[-1] += [number(float(x), like) for x in (saved.value, saved.high - saved.value)]
    return [
        f"Mean cost_total in {units}, from {found.attrs['point_lifetimes']:,} fresh lifetimes, "
        f"after tuning {found.attrs['candidates']:,} candidates:",
        *table(costs),
        "",
        f"Cost saved in {units}, by the true rate of cracking over the one that was planned for:",
        *table(worths, left=2),
        "",
        *(paragraph(text) for text in (words.sensors(found), *words.wrong_rates(found))),
        "",
        "To run a tuned strategy, add its keys to the same command, without the study:",
        *(f"  {name}: {_typed(found, name)}" for name in found["strategy"].values[1:]),
        "",
    ]


def _typed(found: xr.Dataset, strategy: str) -> str:
    def text(value: object) -> str:
        return f"[{','.join(value)}]" if isinstance(value, list) else json.dumps(value).strip('"')

    keys = words.tuned_keys(found, strategy).items()
    return " ".join(shlex.quote(f"{key}={text(value)}") for key, value in keys)
