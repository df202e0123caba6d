"""Choosing the report that fits a store, and saying how far it can be trusted."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import zarr

from windkeep import model
from windkeep.analysis.statistics import count_missing
from windkeep.errors import InputError, did_you_mean
from windkeep.io.store.location import Location
from windkeep.io.store.reading import open_results, position
from windkeep.io.store.schema import FINISHED_BY
from windkeep.present.html.forecasts import forecast_page
from windkeep.present.html.inputs import inputs
from windkeep.present.html.kit import FRACTION, Column, Note, Page, Section, amount, table
from windkeep.present.html.optimum import optimum_page
from windkeep.present.html.scenario import scenario_page
from windkeep.present.html.sensitivity import morris_page, sobol_page, tornado_page
from windkeep.present.html.source import Source
from windkeep.present.html.sweep import sweep_page

_STUDIES = {
    "optimise": optimum_page,
    "sobol": sobol_page,
    "morris": morris_page,
    "tornado": tornado_page,
    "forecast_value": forecast_page,
}
_RESUME = "The command that made the store resumes it."


def page_for(store: str, point: Mapping[str, Any], replay: bool) -> Page:
    source = _narrowed(Source.open(store), point)
    result, attrs = source.result, source.result.attrs
    if "config" not in attrs:
        raise InputError(f"{store} holds no results yet")
    total = result[FINISHED_BY].size if FINISHED_BY in result else 0
    missing, cautions = count_missing(result), []
    if "study" in attrs and not point:
        if "method" not in attrs:
            page = _unfinished_study(source)
        elif attrs["method"] in _STUDIES:
            page = _STUDIES[attrs["method"]](source, replay)
            cautions = json.loads(attrs["cautions"])
        else:
            raise InputError(f"{store}: a {attrs['method']} study needs a newer windkeep")
    elif missing == total:
        page = Page("No results", "No lifetime has finished yet.", [inputs(source)])
    else:
        page = (sweep_page if source.dims else scenario_page)(source, replay)
        cautions = model.cautions(result)

    notes = [Note(f"Caution: {caution}.", warning=True) for caution in cautions]
    if missing:
        text = (
            f"Incomplete: {missing:,} of {total:,} lifetimes ({amount(missing / total, FRACTION)}) "
            f"are missing, and the figures rest on the others. {_RESUME}"
        )
        notes.insert(0, Note(text, warning=True))
    if " or " in (units := result[FINISHED_BY].attrs["units"] if total else ""):
        notes.append(Note(f"Costs are in {units}, and are compared unconverted.", warning=True))
    if attrs["weather_synthetic"]:
        notes.append(Note("These results use synthetic weather, not a measured record."))
    case = "" if "case" in source.dims else f": {source.config['case']}"
    return replace(page, title=page.title + case, notes=[*notes, *page.notes])


def _narrowed(source: Source, point: Mapping[str, Any]) -> Source:
    positions = {}
    for key in point:
        if key in source.dims:
            positions[key] = position(key, source.result[key].values.tolist(), point)
        elif key in source.point:
            position(key, [source.point[key]], point)
        else:
            known = ", ".join(source.dims) or "none"
            hint = did_you_mean(key, source.dims) or f"; it has {known}"
            raise InputError(f"{key}: not a swept key of {source.store}{hint}")
    return source.at(positions)


def _unfinished_study(source: Source) -> Page:
    root = zarr.open_group(Location.of(source.store).store(read_only=True), mode="r")
    groups = [name for name, node in root.members(max_depth=None) if "point_dims" in node.attrs]
    stages = {group: open_results(source.store, group) for group in sorted(groups)}
    if FINISHED_BY in source.result:
        stages["all experiments"] = source.result
    planned = [stage[FINISHED_BY].size for stage in stages.values()]
    missing = [count_missing(stage) for stage in stages.values()]
    columns = [Column("Stage", list(stages)), Column("Lifetimes", planned)]
    progress = table("Stages begun", [*columns, Column("Missing", missing)])
    detail = (
        f"{sum(planned) - sum(missing):,} of the {sum(planned):,} lifetimes in the stages that it "
        f"has begun are finished. {_RESUME}"
    )
    sections = [Section("Progress", [progress] if stages else []), inputs(source)]
    return Page("Unfinished study", "This study has no findings yet.", sections, detail)
