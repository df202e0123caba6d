"""The report on one scenario, which also follows the finding of a sweep or a study."""

import warnings
from collections.abc import Callable
from typing import TypeVar

import xarray as xr

from windkeep.errors import WindkeepError, WindkeepWarning
from windkeep.io.store.schema import FINISHED_BY, LIFETIME
from windkeep.present.html.breakdowns import breakdowns
from windkeep.present.html.distributions import convergence, described, distributions
from windkeep.present.html.estimates import Estimate
from windkeep.present.html.inputs import inputs
from windkeep.present.html.kit import Note, Page, Section, Tile, amount, counted, span
from windkeep.present.html.replay import Replay
from windkeep.present.html.source import Source
from windkeep.present.html.timeline import timeline
from windkeep.present.html.wording import setting

T = TypeVar("T")


def scenario_page(source: Source, replay: bool) -> Page:
    statistics = described(source.result)
    cost, availability = (Estimate.of(statistics[n]) for n in (FINISHED_BY, "availability_time"))
    p10, p90, count = statistics[FINISHED_BY].sel(statistic=["p10", "p90", "count"]).values
    farm = source.config["farm"]
    only, *others = source.config["components"]
    scope = "" if others else f" for the {only} component"  # and not the whole turbine
    finding = (
        f"Maintenance and lost production{scope} are expected to cost {cost.text()} over "
        f"{counted(farm['years'], 'year')}, at an availability of {availability.text()}."
    )
    detail = f"From {counted(count, 'simulated lifetime')} of {farm_phrase(source)}"
    chosen = {key: label for key, label in source.point.items() if key != "strategy"}
    detail += f", with {setting(chosen)}." if chosen else "."
    if p90 > p10:
        detail += f" Eight lifetimes in ten cost {span(p10, p90, cost.units)}."
    detail += f" {discounting(source)}"
    sections = [*scenario_sections(source, statistics, replay), inputs(source)]
    return Page("Cost and availability", finding, sections, detail, _tiles(statistics))


def scenario_sections(source: Source, statistics: xr.Dataset, replay: bool) -> list[Section]:
    result, farm = source.result, source.config["farm"]
    again, notes = Replay(source), list[Note]()

    def attempt(what: str, make: Callable[[], T]) -> T | None:
        if not replay:
            return None
        try:
            return make()
        except WindkeepError as error:
            warnings.warn(f"the report has no {what}: {error}", WindkeepWarning, stacklevel=2)
            notes.append(Note(f"This report has no {what}: {error}."))
            return None

    added = attempt("breakdown beyond those in the store", again.breakdowns) or xr.Dataset()
    events = attempt("timeline", again.events)
    dims = {str(dim) for values in added.values() for dim in values.dims} - {LIFETIME}
    remarks = {dim: _remark(added.sizes[LIFETIME], result.sizes[LIFETIME]) for dim in dims}
    return [
        distributions(result, statistics),
        *breakdowns([result, added], remarks),
        *([] if events is None else [timeline(events, farm["turbines"], farm["years"])]),
        Section("Left out", notes),
        convergence(result[FINISHED_BY]),
    ]


def in_detail(source: Source, name: str, replay: bool) -> list[Section]:
    """The sections on the scenario that a sweep or a study singles out."""
    first, *others = scenario_sections(source, described(source.result), replay)
    opening = Note(f"From here on, the report is about {name}.")
    return [Section(first.title, [opening, *first.blocks]), *others]


def farm_phrase(source: Source) -> str:
    config = source.config
    return (
        f"{counted(config['farm']['turbines'], 'turbine')} under "
        f"{setting({'strategy': config['strategy']['name']})}"
    )


def discounting(source: Source) -> str:
    rate = source.config["economics"]["interest_rate"]
    if rate == 0:
        return "Costs are not discounted."
    return f"Costs are discounted at {100 * rate:.4g}% a year."


def _remark(again: int, stored: int) -> str:
    opening = "The store does not hold this breakdown, so"
    if again == stored:
        return f"{opening} its lifetimes were simulated again."
    return (
        f"{opening} the first {counted(again, 'lifetime')} were simulated again. Its sum may "
        "therefore differ a little from the mean of them all."
    )


def _tiles(statistics: xr.Dataset) -> list[Tile]:
    means = {str(name): Estimate.of(values) for name, values in statistics.items()}
    cost = means[FINISHED_BY]
    tiles = [cost.tile("Mean total cost"), means["availability_time"].tile()]
    if "net_present_value" in means:
        return [*tiles, means["net_present_value"].tile(), means["levelised_cost_per_kwh"].tile()]
    p90 = float(statistics[FINISHED_BY].sel(statistic="p90"))
    tiles.insert(
        1, Tile("P90 of total cost", amount(p90, cost.units), "9 lifetimes in 10 cost no more")
    )
    if (kwh := 1000 * float(means["energy_discounted_mwh"].value)) > 0:
        direct = float(cost.value - means["cost_lost_production"].value) / kwh
        each = amount(float(cost.value) / kwh, cost.units)
        lost = means["cost_lost_production"].value > 0
        detail = f"{amount(direct)} without lost production" if lost else ""
        tiles.append(Tile("Cost per kWh", each, detail))
    return tiles
