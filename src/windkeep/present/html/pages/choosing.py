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
from windkeep.present.findings import RESUME, UNFINISHED_STUDY, incomplete
from windkeep.present.html.kit import Column, Note, Page, PageSection, table
from windkeep.present.html.pages.forecast_value import forecast_page
from windkeep.present.html.pages.optimum import optimum_page
from windkeep.present.html.pages.scenario import scenario_page
from windkeep.present.html.pages.sensitivity import morris_page, sobol_page, tornado_page
from windkeep.present.html.pages.strategy_choice import choice_page
from windkeep.present.html.pages.sweep import sweep_page
from windkeep.present.html.sections.assumptions import assumptions
from windkeep.present.html.sections.outcomes import ReportOptions
from windkeep.present.labels import name_title
from windkeep.present.stored import StoredRun

_STUDIES = {
    "optimise": optimum_page,
    "sobol": sobol_page,
    "morris": morris_page,
    "tornado": tornado_page,
    "forecast_value": forecast_page,
    "strategy_choice": choice_page,
}


def page_for(store: str, point: Mapping[str, Any], options: ReportOptions) -> Page:
    run = _narrowed(StoredRun.open(store), point)
    result, attrs = run.result, run.result.attrs
    if "config" not in attrs:
        raise InputError(f"{store} holds no results yet")
    total = result[FINISHED_BY].size if FINISHED_BY in result else 0
    missing, cautions = count_missing(result), []
    if "study" in attrs and not point:
        if "method" not in attrs:
            page = _unfinished_study(run)
        elif attrs["method"] in _STUDIES:
            page = _STUDIES[attrs["method"]](run, options)
            cautions = json.loads(attrs["cautions"])
        else:
            raise InputError(f"{store}: a {attrs['method']} study needs a newer windkeep")
    elif missing == total:
        page = Page("No results", "No lifetime has finished yet.", assumptions(run))
    else:
        page = (sweep_page if run.dims else scenario_page)(run, options)
        cautions = [] if run.dims else model.cautions(result)  # a sweep has its own

    if options.warranted_availability is not None and not page.lead:
        raise InputError(f"warranted availability: {store} singles out no finished scenario")
    # The finding itself says that the best is at an edge, or has a growing backlog.
    said = ("at the edge of its range", "best candidate, the backlog grows")
    notes = [Note.caution(text) for text in cautions if not any(part in text for part in said)]
    if missing:
        notes.insert(0, Note(f"Incomplete: {incomplete(missing, total)}", warning=True))
    if " or " in (units := result[FINISHED_BY].attrs["units"] if total else ""):
        notes.append(Note(f"Costs are in {units}, and are compared unconverted.", warning=True))
    if attrs["weather_synthetic"]:
        notes.append(Note("These results use synthetic weather, not a measured record."))
    case = "" if "case" in run.dims else f": {name_title(run.config['case'])}"
    return replace(page, title=page.title + case, notes=[*notes, *page.notes])


def _narrowed(run: StoredRun, point: Mapping[str, Any]) -> StoredRun:
    positions = {}
    for key in point:
        if key in run.dims:
            positions[key] = position(key, run.result[key].values.tolist(), point)
        elif key in run.point:
            position(key, [run.point[key]], point)
        else:
            known = ", ".join(run.dims) or "none"
            hint = did_you_mean(key, run.dims) or f"; it has {known}"
            raise InputError(f"{key}: not a swept key of {run.store}{hint}")
    return run.at(positions)


def _unfinished_study(run: StoredRun) -> Page:
    root = zarr.open_group(Location.of(run.store).store(read_only=True), mode="r")
    groups = [name for name, node in root.members(max_depth=None) if "point_dims" in node.attrs]
    stages = {group: open_results(run.store, group) for group in sorted(groups)}
    if FINISHED_BY in run.result:
        stages["all experiments"] = run.result
    planned = [stage[FINISHED_BY].size for stage in stages.values()]
    missing = [count_missing(stage) for stage in stages.values()]
    columns = [Column("Stage", list(stages)), Column("Lifetimes", planned)]
    progress = table("Stages begun", [*columns, Column("Missing", missing)])
    detail = (
        f"{sum(planned) - sum(missing):,} of the {sum(planned):,} lifetimes in the stages that it "
        f"has begun are finished. {RESUME}"
    )
    sections = [PageSection("Progress", [progress] if stages else []), *assumptions(run)]
    return Page("Unfinished study", UNFINISHED_STUDY, sections, detail)
