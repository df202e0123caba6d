"""The assumptions behind a report, and what is needed to reproduce it."""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from windkeep.io.tables.severities import split_severity
from windkeep.present.assumptions import Tree, applying, leaves, overview, phrases, stated
from windkeep.present.html import kit
from windkeep.present.html.kit import Column, PageSection
from windkeep.present.html.kit.blocks import Block
from windkeep.present.labels import capital, name_title
from windkeep.present.stored import StoredRun
from windkeep.scenario import Scenario
from windkeep.scenario.fields import parse

_OTHER_WORK = {
    "calendar_work": "Scheduled service",
    "campaigns": "Campaigns",
    "balance_of_plant": "Balance of plant",
    "ports": "Ports",
}
_SIDE_BY_SIDE = 4  # vessels or jobs that get a column each
_LAWS = {
    "paris": "Crack growth",
    "weibull": "Weibull ageing",
    "hazard": "Summed hazards",
    "markov": "Degradation in stages",
    "poisson": "Random",
}
_GRAVITY = {"minor": 1, "medium": 2, "major": 3, "replacement": 4}
_FURTHER = "Further assumptions"
_COMPONENT_COLUMNS = (
    *("Subassembly", "Severity", "Failures", "Organising", "Time", "Crew", "Vessel", "Work"),
    *("Parts", "Delivery", _FURTHER),
)
_OF_A_PHASE = {"organisation_hours": "Organising", "hours": "Time", "technicians": "Crew"}
_ALL_ROWS = 1000


def assumptions(run: StoredRun, of: str = "", root: StoredRun | None = None) -> list[PageSection]:
    """`root` is the study that `run` is a stage of."""
    attrs, scenario = (root or run).result.attrs, parse(Scenario, run.config)
    tree, money = applying(scenario), scenario.economics.currency
    named = {key: tree.pop(key, {}) for key in ("vessels", "components", *_OTHER_WORK)}
    names, values = zip(*(stated(*leaf, money) for leaf in leaves(tree)), strict=True)
    general = [Column("Assumption", list(map(capital, names))), Column("Value", values)]
    blocks: list[Block] = [
        *([kit.Note(f"These are the assumptions of {of}.")] if of else []),
        *overview(scenario, _weather(scenario, attrs)),
        kit.table("Farm, crews and prices", general, rows_shown=_ALL_ROWS),
        *_entries("Vessels", "vessels", named["vessels"], money),
        *(t for key, title in _OTHER_WORK.items() for t in _entries(title, key, named[key], money)),
        *_components(named["components"], money),
    ]
    return [PageSection("Assumptions", blocks), _provenance(run, attrs)]


def _weather(scenario: Scenario, attrs: Mapping[Any, Any]) -> str:
    if not scenario.needs_weather:
        return "Waiting times and constants stand in for the weather."
    source, paths = str(attrs["weather_source"]), scenario.site.weather or ()
    for path in [paths] if isinstance(paths, str) else paths:
        source = source.replace(path, PurePath(path).name)  # the provenance has the whole path
    return f"Its weather is {source}."


def _entries(title: str, section: str, entries: Tree, money: str) -> Iterator[kit.PageTable]:
    """A column for each of a few entries, or else a row for each."""
    if len(entries) > _SIDE_BY_SIDE:
        texts = [capital(phrases(entry, money)) for entry in entries.values()]
        names = Column("Name", list(entries), shown=list(map(name_title, entries)))
        yield kit.table(title, [names, Column("Assumptions", texts)], rows_shown=_ALL_ROWS)
    elif entries:
        cells = [
            dict(stated(*leaf, money) for leaf in leaves(entry, (section, "")))
            for entry in entries.values()
        ]
        rows = list(dict.fromkeys(name for own in cells for name in own))
        columns = [
            Column(name_title(name), [own.get(row, "–") for row in rows])
            for name, own in zip(entries, cells, strict=True)
        ]
        heads = Column("Assumption", [capital(row.strip()) for row in rows])
        yield kit.table(
            title,
            [heads, *columns],
            "A dash means none, or no limit." * (len(entries) > 1),
            rows_shown=_ALL_ROWS,
        )


def _components(components: Tree, money: str) -> Iterator[kit.PageTable]:
    """A row for each subassembly and severity. A column that no row has is left out."""
    modes = [mode for named in components.items() for mode in _fault_classes(*named)]
    subassemblies = list(dict.fromkeys(subassembly for subassembly, _, _ in modes))
    # A stored scenario is in the order of the alphabet, which puts major before minor.
    modes.sort(key=lambda mode: (subassemblies.index(mode[0]), _GRAVITY.get(mode[1], 0)))
    rows = [
        {
            "Subassembly": name_title(subassembly),
            "Severity": name_title(severity),
            **_mode(own, money),
        }
        for subassembly, severity, own in modes
    ]
    further = [row for row in rows if row[_FURTHER]]
    if 0 < len(further) <= len(rows) / 4:  # a column that is mostly empty would cramp the others
        yield _component_table("Components", rows, _COMPONENT_COLUMNS[:-1], money)
        headings = (*_COMPONENT_COLUMNS[:2], _FURTHER)
        yield _component_table("More about some components", further, headings, money)
    else:
        yield _component_table("Components", rows, _COMPONENT_COLUMNS, money)


def _component_table(
    title: str, rows: list[Tree], headings: Sequence[str], money: str
) -> kit.PageTable:
    units = {"Failures": "a turbine-year", "Time": "hours", "Crew": "technicians", "Parts": money}
    units |= {"Organising": "hours", "Delivery": "hours"}
    columns = []
    for heading in headings:
        if not any(cells := [row.get(heading, "") for row in rows]):
            continue
        if heading in units:
            numbers = [np.nan if cell == "" else cell for cell in cells]
            shown = ["–" if cell == "" else f"{float(f'{cell:.4g}'):,.10g}" for cell in cells]
            columns.append(Column(heading, numbers, units[heading], shown=shown))
        else:
            columns.append(Column(heading, cells))
    return kit.table(title, columns, rows_shown=_ALL_ROWS)


def _fault_classes(name: str, component: Tree) -> Iterator[tuple[str, str, Tree]]:
    """Each with what it takes from its component, and its own part of a constant rate."""
    whole = dict(component)
    classes = whole.pop("fault_classes", None)
    if classes is None:
        name, in_name = split_severity(name)
        classes = {in_name or "": {}}
    in_order = sorted(classes.items(), key=lambda named: _GRAVITY.get(named[0], 0))
    for place, (severity, own) in enumerate(in_order):
        mode = whole | own
        if isinstance(rate := whole.get("poisson", {}).get("rate_per_year"), int | float):
            mode["poisson"] = whole["poisson"] | {"rate_per_year": rate * mode.pop("share", 1)}
        elif place:  # the law is stated once
            mode = {key: value for key, value in mode.items() if key not in _LAWS}
        yield name, severity, mode


def _mode(mode: Tree, money: str) -> Tree:
    row, rest, further = {}, dict(mode), []
    for law in filter(rest.__contains__, _LAWS):
        own = dict(rest.pop(law))
        if law in ("poisson", "paris") and isinstance(own.get("rate_per_year"), int | float):
            row["Failures"] = own.pop("rate_per_year")
        if own:
            further.append(f"{_LAWS[law]}: {phrases(own, money, (law,))}")
    if "parts_cost" in rest:
        row["Parts"] = rest.pop("parts_cost")
    if repair := rest.pop("repair", None):
        row |= _lone_phase(repair) or {"Work": _work(dict(repair), money)}
    spare = dict(rest.pop("spare", {}))
    if isinstance(spare.get("delivery_hours"), int | float):
        row["Delivery"] = spare.pop("delivery_hours")
    if spare:
        further.append(f"Spare: {phrases(spare, money, ('spare',)).replace('spare ', '')}")
    if rest:
        further.append(capital(phrases(rest, money)))
    return row | {_FURTHER: ". ".join(further)}


def _lone_phase(repair: Tree) -> Tree:
    """The cells of a repair that a few numbers describe, as in a sheet of failures; or none."""
    [phase, *others] = repair.get("phases", [{}])
    numbers = {key: value for key, value in phase.items() if key != "vessel"}
    is_plain = all(key in _OF_A_PHASE and isinstance(x, int | float) for key, x in numbers.items())
    if others or not is_plain or not isinstance(phase.get("vessel"), str):
        return {}
    return {"Vessel": name_title(phase["vessel"])} | {_OF_A_PHASE[k]: x for k, x in numbers.items()}


def _work(repair: Tree, money: str) -> str:
    key = next(key for key in ("phases", "mean_days", "hours") if key in repair)
    text = stated(("repair", key), repair.pop(key), money)[1]
    if "cov" in repair:
        family, cov = repair.pop("distribution"), repair.pop("cov")
        text += f" on average ({family}, standard deviation {cov:.0%})"
    return capital(text) + f"; {phrases(repair, money)}" * bool(repair)


def _provenance(run: StoredRun, attrs: Mapping[Any, Any]) -> PageSection:
    versions = json.loads(attrs["versions"])
    facts = {
        "Store": PurePath(run.store).name,
        "Case": run.config["case"],
        "Weather": attrs["weather_source"],
        "Weather checksum": run.provenance[1][:16],
        "Seed": run.config["seed"],
        "Model version": attrs["model_version"],
        "Software": ", ".join(f"{name} {v}" for name, v in versions.items() if v != "unknown"),
    }
    columns = [Column("Item", list(facts)), Column("Value", list(map(str, facts.values())))]
    study = {"study": json.loads(attrs["study"])} if "study" in attrs else {}
    keys = [
        (
            ".".join(path),
            json.dumps(x, ensure_ascii=False) if isinstance(x, list | bool | None) else x,
        )
        for path, x in leaves(run.config | study)
    ]
    settings = kit.PageTable(
        "Settings",
        [],
        [],
        [],
        pd.DataFrame(keys, columns=["key", "value"]),
        "Every key of the run.",
    )
    return PageSection("Reproducing this report", [kit.table("Provenance", columns), settings])
