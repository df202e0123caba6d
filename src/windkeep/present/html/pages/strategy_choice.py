"""The report on the choice of a strategy, with drawings of the risk-based policy."""

import calendar
from collections.abc import Iterator

import numpy as np
import xarray as xr

from windkeep.io.store.reading import open_results
from windkeep.io.store.schema import LIFETIME
from windkeep.present.estimates import Estimate
from windkeep.present.findings import strategy_choice as words
from windkeep.present.findings.scenario import cost_terms
from windkeep.present.html import kit
from windkeep.present.html.kit import FRACTION, Axis, Bars, Column, Page, PageSection, Series, Tile
from windkeep.present.html.kit.blocks import Block
from windkeep.present.html.sections.assumptions import assumptions
from windkeep.present.html.sections.outcomes import ReportOptions
from windkeep.present.labels import capital, name_text, name_title
from windkeep.present.numbers import counted
from windkeep.present.stored import StoredRun
from windkeep.scenario import Scenario
from windkeep.scenario.fields import parse

_MODES_DRAWN = 8  # as many as there are colours


def choice_page(run: StoredRun, options: ReportOptions) -> Page:
    found = open_results(run.store).drop_dims(LIFETIME).compute()
    farm, position = run.config["farm"], found["true_rate"].values.tolist().index(1)
    planned_for = run.at({"true_rate": position}) if "true_rate" in run.dims else run
    strategies = found["strategy"].values.tolist()
    tiles = [Tile.of(words.worth(found, x, name=f"Worth of {x}")) for x in found["worth_of"].values]
    detail = (
        f"For {counted(farm['turbines'], 'turbine')} over {counted(farm['years'], 'year')}. The "
        f"strategies were tuned among {counted(found.attrs['candidates'], 'candidate')}, and then "
        f"compared on {counted(found.attrs['point_lifetimes'], 'fresh lifetime')} each. "
        + cost_terms(run.config)
    )
    best = planned_for.at({"strategy": strategies.index(words.cheapest(found))})
    tuned = {
        x: parse(Scenario, planned_for.config_at({"strategy": n})) for n, x in enumerate(strategies)
    }
    sections = [
        PageSection("What each strategy costs", list(_costs(found))),
        PageSection("What adapting and sensors are worth", list(_worths(found))),
        PageSection("How the risk-based policy decides", [*_thresholds(found), *_risk(found)]),
        PageSection("Tuned settings", list(_settings(tuned))),
        *assumptions(best, "the cheapest strategy"),
    ]
    return Page("Choice of strategy", words.finding(found), sections, detail, tiles)


def _costs(found: xr.Dataset) -> Iterator[Block]:
    level = found.sel(true_rate=1).sortby("objective")
    names = [capital(words.NAMES[name]) for name in level["strategy"].values]
    cost = Estimate.stored(level, "objective", "Mean total cost")
    yield kit.bar_chart("Cost of each tuned strategy", names, [Bars.of(cost)], Axis.of(cost))
    columns = [
        Column("Strategy", names),
        Column.of(cost, False),
        Column.of(Estimate.stored(level, "difference", "Above the cheapest").without(0)),
        Column("Availability", level["availability"].values, FRACTION, digits=4),
        *(
            Column(capital(x), level[f"mean_{x}"].values)
            for x in ("failures", "renewals", "visits")
        ),
    ]
    yield kit.table("Strategies", columns, "Counts are for the whole farm's life.", highlight=[0])


def _worths(found: xr.Dataset) -> Iterator[Block]:
    yield (
        "Each is the cost saved against the best strategy that lacks it, lifetime by lifetime. "
        + words.sensors(found)
    )
    if sentences := words.wrong_rates(found):
        yield " ".join(sentences) + " No strategy here learns the population's failure rate."
    whats, rates = found["worth_of"].values.tolist(), found["true_rate"].values.tolist()
    saved = Estimate.stored(found.transpose("true_rate", "worth_of", ...), "worth", "Cost saved")
    cases = ["As planned for" if rate == 1 else f"Cracks {rate:g} times as fast" for rate in rates]
    series = [Bars.of(saved[at], case) for at, case in enumerate(cases)]
    caption = "Whiskers are 95% intervals. A negative saving is an added cost."
    yield kit.dot_chart(
        "Cost saved", list(map(capital, whats)), series, Axis.of(saved), caption, zero=True
    )
    others = [capital(words.NAMES[name]) for name in found["against"].values]
    columns = [
        Column("True rate", np.repeat(cases, len(whats))),
        Column("Worth of", np.tile(list(map(capital, whats)), len(rates))),
        Column("Against", np.tile(others, len(rates))),
        Column.of(saved.flat()),
        Column("Share", [words.share(found, x, rate) for rate in rates for x in whats], FRACTION),
    ]
    yield kit.table("Savings", columns)


def _thresholds(found: xr.Dataset) -> Iterator[Block]:
    yield (
        "Twice a month the policy works out what a look at each part is worth, from the load that "
        "the part has taken and from earlier findings. It calls a visit when those worths add up "
        "to the visit's cost. Damage that it detects is renewed if it has reached a threshold, "
        "which follows the season and rises as the end of life nears."
    )
    thresholds = found["renewal_threshold"].transpose("planned_mode", "review")
    modes, months = (
        thresholds["planned_mode"].values.tolist(),
        1 + np.arange(found.sizes["review"] + 1) / 2,
    )
    series = [
        Series(name_title(mode), months, np.append(row, row[-1]), style="step")
        for mode, row in zip(modes[:_MODES_DRAWN], thresholds.values, strict=False)
    ]
    axis = Axis(
        "Start of month", ticks={month: calendar.month_abbr[month] for month in range(1, 13)}
    )
    caption = f"In year {int(found['drawn_year'])}. A part fails at a damage of 100%."
    caption += f" The table has all {len(modes)} modes." * (len(modes) > _MODES_DRAWN)
    damage = Axis("Damage", FRACTION, from_zero=True)
    yield kit.line_chart("Renewal threshold through the year", series, axis, damage, caption)
    starts = range(0, found.sizes["review"], 6)
    quarters = [
        Column(calendar.month_name[1 + at // 2], thresholds.values[:, at], FRACTION)
        for at in starts
    ]
    yield kit.table("Renewal thresholds", [Column("Mode", list(map(name_title, modes))), *quarters])


def _risk(found: xr.Dataset) -> Iterator[Block]:
    years, risk, events = (found[name].values for name in ("risk_years", "risk", "risk_event"))
    series = [Series("Believed risk", years, risk, style="smooth")]
    for event in sorted(set(events) - {""}, reverse=True):
        at = events == event
        name = capital(event) if event == "failed" else f"Inspected: {event}"
        series.append(Series(name, years[at], risk[at], style="points"))
    yield kit.line_chart(
        f"Risk of failure of one {name_text(found['drawn_mode'].item())}",
        series,
        Axis("Years since commissioning"),
        Axis("Risk", FRACTION, from_zero=True),
        f"{found['risk'].attrs['long_name']}, on one turbine of one lifetime, without sensors. A "
        "look that finds nothing lowers it, and a new part starts it afresh.",
    )


def _settings(tuned: dict[str, Scenario]) -> Iterator[Block]:
    yield (
        "Each rule was tuned one setting at a time, so a slightly better one may exist. "
        "A dash marks a setting that a component does not use."
    )
    rows = [
        (capital(words.NAMES[name]), name_title(component), own)
        for name, scenario in tuned.items()
        for component, own in scenario.strategies.items()
        if scenario.components[component].visible and name not in ("corrective", "risk_based")
    ]

    def column(key: str, *policies: str, unless: str = "") -> list[float]:
        return [
            getattr(own, key)
            if set(policies) & set(own.policies) and unless not in own.policies
            else np.nan
            for *_, own in rows
        ]

    columns = [
        Column("Strategy", [row[0] for row in rows]),
        Column("Component", [row[1] for row in rows]),
        Column("Inspected every", column("interval_years", "inspection"), "years"),
        Column("Alarm at", column("alarm_threshold", "monitoring"), FRACTION),
        Column(
            "Renewed from",
            column("repair_threshold", "inspection", "monitoring", unless="risk_based"),
            FRACTION,
        ),
    ]
    yield kit.table("Settings", columns)
