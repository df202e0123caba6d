"""One row of a component table, laid over the component of its name.

A sheet says how long a repair takes, with whom and from which vessel. The schema has two ways to
say that, a job of whole days and work in hourly phases, so the row takes the one that fits.
"""

import copy
import re
from typing import Any

from windkeep.config.trees import Tree, lookup
from windkeep.errors import InputError
from windkeep.io.tables.component_headings import (
    DAYS,
    DELIVERY,
    DERATING,
    HOURS,
    LEAD_TIME,
    ORGANISATION,
    RATE,
    REORDER,
    STOCK,
    TECHNICIANS,
    VESSEL,
    VESSELS,
    slug,
)
from windkeep.io.tables.components import ComponentRow
from windkeep.scenario.components import Component

_REMOTE = ("remote", "none")


def with_row(component: Tree | None, row: ComponentRow, farm: Tree, stocked: bool) -> Tree | None:
    """The changed component, or None if it never fails.

    `farm` has the scenario's vessels, crew, dispatch and waiting. `stocked` says that a later
    setting gives the component a stock.
    """
    cells: dict[str, Any] = dict(row.cells)
    # In a plain list a zero is a value like any other, unless there is nothing else to the row.
    if cells.get(RATE) == 0 and (row.graded or not (component or cells.keys() & {HOURS, DAYS})):
        return None
    changed = copy.deepcopy(component or {})
    _place_derating(cells, changed, row)
    laws = Component.law_keys()
    if not any(changed.get(law) for law in laws) and not any(
        k.split(".")[0] in laws for k in cells
    ):
        raise InputError(f"{row.where}: has no failure rate, and the case has no such component")

    work = {key: cells.pop(key) for key in (HOURS, DAYS, TECHNICIANS, ORGANISATION) if key in cells}
    if HOURS in work and DAYS in work:
        raise InputError(f"{row.where}: gives the repair time both in hours and in days")
    if row.graded and not changed.get("repair") and not work.keys() & {HOURS, DAYS}:
        raise InputError(f"{row.where}: has no repair time")
    phased = _is_phased(changed, row, work, farm)
    if named := cells.pop(VESSEL, None) or cells.pop(VESSELS, None):
        work[VESSELS] = _vessels(named, row, farm, may_be_remote=phased)
    if phased:
        changed["repair"] = _in_phases(changed.get("repair") or {}, work, row, farm)
    else:
        if ORGANISATION in work:
            raise InputError(f"{row.where}: an organisation time needs hours and a vessel too")
        cells |= work | {
            other: None for one, other in [(HOURS, DAYS), (DAYS, HOURS)] if one in work
        }
    _place_lead_time(cells, changed, phased, stocked, row)

    for key, value in cells.items():
        *parents, last = key.split(".")
        node = changed
        for name in parents:
            if not isinstance(node.get(name), dict):
                node[name] = {}
            node = node[name]
        node[last] = _literal(value)
    return changed


def _place_derating(cells: Tree, component: Tree, row: ComponentRow) -> None:
    """A failure takes all of the output anyway, and saying so would need the farm's loop."""
    if (share := cells.get(DERATING)) is None:
        return
    if not isinstance(share, int | float) or not 0 <= share <= 1:
        got = f"{100 * share:g}%" if isinstance(share, int | float) else repr(share)
        raise InputError(f"{row.where}: the derating should be from 0% to 100%, got {got}")
    if share == 1 and cells.get("power_limit", component.get("power_limit")) is None:
        cells[DERATING] = None


def _is_phased(component: Tree, row: ComponentRow, work: Tree, farm: Tree) -> bool:
    if lookup(component, "repair.phases"):
        return True
    if farm.get("waiting") or not work.keys() & {HOURS, DAYS}:
        return False
    technicians = work.get(TECHNICIANS, 0)
    fraction = isinstance(technicians, float)
    return row.graded or fraction or VESSEL in row.cells or ORGANISATION in work


def _vessels(named: Any, row: ComponentRow, farm: Tree, may_be_remote: bool) -> list[str]:
    """The scenario's names for them, so that `Jack-up` is `jack_up`. None for remote work."""
    known = [str(name) for name, own in (farm.get("vessels") or {}).items() if own is not None]
    found = []
    for written in map(str, named if isinstance(named, list) else [named]):
        alike = [name for name in known if _squeezed(name) == _squeezed(written)]
        if written in known or len(alike) == 1:
            found.append(written if written in known else alike[0])
        elif not (may_be_remote and slug(written) in _REMOTE):
            raise InputError(
                f"{row.where}: there is no vessel {written!r}; the scenario has "
                f"{', '.join(known) or 'none'}, so name one of those or add vessels.{slug(written)}"
            )
    return found


def _squeezed(name: str) -> str:
    return re.sub("_", "", slug(name))


def _in_phases(repair: Tree, work: Tree, row: ComponentRow, farm: Tree) -> Tree:
    """A row with both a time and a vessel describes the whole job. Less than that adjusts it."""
    if not work:
        return repair
    phases = repair.get("phases") or []
    timed = bool(work.keys() & {HOURS, DAYS})
    if len(phases) == 1 and not (timed and phases[0].get("steps")):
        phase = phases[0]
    elif phases and not (timed and VESSELS in work):
        raise InputError(
            f"{row.where}: the case gives this repair in several phases or steps; give both a "
            "time and a vessel to replace them, or change one in a config file"
        )
    else:
        phase = {"technicians": repair.get("technicians") or 0}
        phase["vessel"] = _one_or_several(repair.get("vessels") or _at_hand(farm))
    if ORGANISATION in work:
        phase["organisation_hours"] = work[ORGANISATION]
    if TECHNICIANS in work:
        phase["technicians"] = work[TECHNICIANS]
    if work.get(VESSELS):
        phase["vessel"] = _literal(_one_or_several(work[VESSELS]))
        if phase.get("kind") == "remote":
            del phase["kind"]
    elif VESSELS in work:
        phase |= {"kind": "remote", "vessel": None, "technicians": work.get(TECHNICIANS, 0)}
    if timed:
        days = work.get(DAYS)
        is_number = isinstance(days, int | float)
        phase["hours"] = days * _day_hours(phase, farm) if is_number else work.get(HOURS, days)
    return {"phases": [phase]}


def _one_or_several(names: Any) -> Any:
    return names[0] if isinstance(names, list) and len(names) == 1 else names


def _at_hand(farm: Tree) -> Any:
    """Those that take a repair for which none is named."""
    vessels = (farm.get("vessels") or {}).items()
    kinds = {name: own.get("kind", "access") for name, own in vessels if isinstance(own, dict)}
    usual = sorted(name for name, kind in kinds.items() if kind in ("access", "helicopter"))
    return lookup(farm, "dispatch.vessels") or usual or None


def _day_hours(phase: Tree, farm: Tree) -> Any:
    """The length of a working day, as `repair.mean_days` counts them."""
    vessel = (farm.get("vessels") or {}).get(str(phase.get("vessel"))) or {}
    start, end = (lookup(farm, f"crew.shift_{which}_hour") for which in ("start", "end"))
    if vessel.get("round_the_clock") or not all(isinstance(x, int | float) for x in (start, end)):
        return 24  # a shift that is no number is refused with the rest of the crew
    return end - start


def _place_lead_time(
    cells: Tree, component: Tree, phased: bool, stocked: bool, row: ComponentRow
) -> None:
    """A lead time is the supplier's: it refills a stock, and without one the job waits for it."""
    lead = cells.pop(LEAD_TIME, None)
    restocks = cells.get(REORDER) or lookup(component, REORDER)
    if cells.get(STOCK) == 0 and not restocks:  # none is kept
        del cells[STOCK]
    if lead is None:
        return
    if not isinstance(lead, int | float):
        raise InputError(f"{row.where}: the lead time should be a number, got {lead!r}")
    has_stock = stocked or cells.get(STOCK, lookup(component, STOCK)) is not None
    if has_stock and REORDER not in cells:
        cells[REORDER] = lead
    elif DELIVERY in cells:
        if has_stock or not isinstance(cells[DELIVERY], int | float):
            raise InputError(f"{row.where}: give two of lead, reorder and delivery time, not three")
        cells[DELIVERY] += lead
    elif not phased and not has_stock:
        cells["lead_days"] = lead / 24
    elif lead or lookup(component, DELIVERY):
        cells[DELIVERY] = lead


def _literal(value: Any) -> Any:
    """A cell's text is never an interpolation."""
    if isinstance(value, list):
        return [_literal(item) for item in value]
    return value.replace("${", r"\${") if isinstance(value, str) else value
