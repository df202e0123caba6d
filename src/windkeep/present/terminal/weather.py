"""Descriptions of weather as text for the terminal."""

import calendar
from collections.abc import Iterator, Sequence
from typing import Any

Description = dict[str, Any]


def description_text(described: Description) -> str:
    sections = [_reading(described), _access(described), _memory(described)]
    if described["mean_wave_height_m"] is not None:
        sections.append(_waves(described))
    return "\n\n".join("\n".join(lines) for lines in sections)


def comparison_text(first: Description, second: Description, difference: Description) -> str:
    rows = [["", "first", "second", "difference"]]
    for name, label in {
        "mean_hub_wind_ms": "Mean wind at the hub, m/s",
        "mean_wave_height_m": "Mean Hs, m",
        "mean_wave_period_s": "Mean Tz, s",
        "wind_wave_correlation": "Correlation of wind and Hs",
    }.items():
        figures = [_figure(first[name], ".2f"), _figure(second[name], ".2f")]
        rows.append([label, *figures, _figure(difference[name], "+.2f")])
    for run in first["access"]["mean_wait_days"]:
        a, b = (described["access"]["mean_wait_days"][run] for described in (first, second))
        change = _figure(None if None in (a, b) else b - a, "+.1f")
        rows.append(
            [f"Days' wait for {run} in a row", _figure(a, ".1f"), _figure(b, ".1f"), change]
        )
    for index, change in enumerate(difference["workable_share_by_month"]):
        shares = [d["access"]["months"][index]["workable_share"] for d in (first, second)]
        label = f"Workable days, {calendar.month_abbr[index + 1]}"
        rows.append([label, *(_figure(share, ".1%") for share in shares), _figure(change, "+.1%")])
    readings = ("\n".join(_reading(described)) for described in (first, second))
    return "\n\n".join([*readings, "\n".join([_limits(first), *_table(rows)])])


def _figure(value: float | None, style: str) -> str:
    return "-" if value is None else format(value, style)


def _table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    for label, *cells in rows:
        padded = (cell.rjust(width) for cell, width in zip(cells, widths, strict=True))
        yield "  ".join(["", label.ljust(first), *padded]).rstrip()


def _means(described: Description) -> Iterator[str]:
    if described["mean_wind_ms"] is not None:
        wind = f"wind {described['mean_wind_ms']:.2f} m/s"
        if described["wind_height_m"] not in (None, described["hub_height_m"]):
            wind += (
                f" ({described['mean_hub_wind_ms']:.2f} at a {described['hub_height_m']:g} m hub)"
            )
        yield wind
    for name, text in ("mean_wave_height_m", "Hs {:.2f} m"), ("mean_wave_period_s", "Tz {:.2f} s"):
        if described[name] is not None:
            yield text.format(described[name])


def _reading(described: Description) -> Iterator[str]:
    simulation = described["simulation"]
    years = f"{simulation['years']} year{'s' * (simulation['years'] > 1)}, {simulation['span']}"
    facts = {
        **{name.replace("_", " "): text for name, text in described["read_as"].items()},
        "span": f"{described['hours']:,} h, {described['start']} to {described['end']}",
        "gaps": f"{described['filled_values']:,} values interpolated, "
        f"{described['missing_hours']:,} h missing",
        "means": ", ".join(_means(described)),
        "correlation": f"{_figure(described['wind_wave_correlation'], '.2f')} of wind and Hs",
        "simulation": f"refused: {simulation['refusal']}" if simulation["refusal"] else years,
    }
    if None in (described["mean_wind_ms"], described["mean_wave_height_m"]):
        del facts["correlation"]
    yield described["source"]
    yield from (f"  {name.capitalize():<12} {text}" for name, text in facts.items())
    long = [gap for gap in described["gaps"] if not gap["filled"]]
    for gap in long[:20]:
        spelt = gap["quantity"].replace("_", " ")
        yield f"  {'Long gap':<12} no {spelt} for {gap['hours']:,} h from {gap['start']}"
    if len(long) > 20:
        yield f"  {'':<12} --json lists more"
    yield from (f"  {'Note':<12} {note}" for note in described["notes"][:20])


def _limits(described: Description) -> str:
    access = described["access"]
    limits = [
        text.format(access[name])
        for name, text in (
            ("max_wave_m", "Hs up to {:g} m"),
            ("max_wind_ms", "wind up to {:g} m/s"),
        )
        if access[name] is not None
    ]
    start, end = access["shift"]
    return f"Access with {' and '.join(limits)}, from {start:02}:00 to {end:02}:00"


def _access(described: Description) -> Iterator[str]:
    access = described["access"]
    for limit, mean, lacking, other in (
        ("max_wave_m", "mean_wave_height_m", "waves", "--max-wind"),
        ("max_wind_ms", "mean_wind_ms", "wind", "--max-wave"),
    ):
        if access[limit] is not None and described[mean] is None:
            yield f"{_limits(described)}: unknown without {lacking}; give {other} alone"
            return
    rows = [["", "workable", *(f"{run} d" for run in access["mean_wait_days"])]]
    periods = [(calendar.month_abbr[m["month"]], m) for m in access["months"] if m["days"]]
    for label, period in [*periods, ("All", access)]:
        waits = (_figure(wait, ".1f") for wait in period["mean_wait_days"].values())
        rows.append([label, _figure(period["workable_share"], ".0%"), *waits])
    yield f"{_limits(described)}, and mean days' wait for days in a row"
    yield from _table(rows)


def _memory(described: Description) -> Iterator[str]:
    yield "Autocorrelation by lag, and its two-term fit"
    for name, memory in described["autocorrelation"].items():
        label = name.replace("_", " ").capitalize()
        if name not in described["read_as"] and described["read_as"]["format"] != "synthetic":
            continue
        if memory is None:
            yield f"  {label}: too short, or constant"
            continue
        terms = (
            f"{term['weight']:.2f} exp(-lag/{term['hours']:.0f} h)" for term in memory["terms"]
        )
        yield f"  {label}: {' + '.join(terms)}"
        rows = [["", *(f"{lag} h" for lag in memory["lag_hours"])]]
        rows += [[f"  {row}", *(f"{r:.2f}" for r in memory[row])] for row in ("observed", "fitted")]
        yield from _table(rows)


def _waves(described: Description) -> Iterator[str]:
    table = described["wave_table"]
    shares = table["share"]
    used = [i for i, column in enumerate(zip(*shares, strict=True)) if any(column)]
    rows = [["", *(f"{table['wave_period_up_to_s'][i]} s" for i in used)]]
    for height, row in zip(table["wave_height_up_to_m"], shares, strict=True):
        rows.append([f"{height:.1f} m", *(f"{100 * row[i]:.2f}" if row[i] else "" for i in used)])
    derived = "; the record has no period, so Tz = 3.58 sqrt(Hs)" * table["period_derived"]
    yield f"Percent of hours by Hs and Tz, each up to the value shown{derived}"
    yield from _table(rows)
