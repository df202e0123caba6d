"""A WOMBAT project as the keys of a case."""

import math
from pathlib import Path
from typing import NamedTuple

from windkeep.config.interpolation import escaped
from windkeep.config.trees import Tree
from windkeep.config.wombat import CASE_PREFIX
from windkeep.config.wombat.assets import Plant, read_plant
from windkeep.config.wombat.costs import economics
from windkeep.config.wombat.entries import Entry
from windkeep.config.wombat.fleet import PORT, Fleet
from windkeep.config.wombat.folder import Folder
from windkeep.config.wombat.jobs import Job, read_jobs
from windkeep.config.wombat.layout import Row, read_layout
from windkeep.config.wombat.life import read_life
from windkeep.config.wombat.names import as_key
from windkeep.config.wombat.notes import Notes
from windkeep.scenario.layout import GRID

_UNUSED = {
    "library": "the project's folder is the one that holds this file",
    "SAM_settings": "only older releases of WOMBAT used it, for financial figures",
    "site_distance": "WOMBAT reads it only in a port's file; vessels sail their port_distance",
    "random_generator": "windkeep draws from its own `seed`",
}


class Project(NamedTuple):
    name: str
    folder: Path
    config: Path
    keys: Tree
    notes: Notes
    origins: dict[str, str]  # the file and key or row from which each dotted key came


def read_project(path: Path, config: str | None = None) -> Project:
    """`path` is the folder, or its main config. The keys are not yet validated."""
    folder = Folder(path, config)
    main = folder.main
    rows = read_layout(folder)
    plant = read_plant(folder, rows)
    _check_capacity(main, plant)
    life, site = read_life(folder)
    fleet = Fleet(folder, life)
    jobs = read_jobs(folder, plant.types, fleet, life)

    name = as_key(main.text("name", main.file.stem), "project")
    keys: Tree = {"case": CASE_PREFIX + name, "site": site}
    if main.get("random_seed") is not None:
        keys["seed"] = main.whole("random_seed")
        main.note("changed", "random_seed", "is the `seed` of other draws", "other lifetimes")
    keys["farm"] = {
        "years": life.years,
        "distance_to_port_km": fleet.distance_km,
        "fails_while_stopped": False,
        "power_curve": next(iter(plant.curves.values())),
        "layout": plant.layout,
    }
    keys["turbine_types"] = _turbine_types(plant, jobs)
    keys["economics"] = economics(folder, plant, life.last_year - life.first_year + 1)
    keys |= fleet.keys()
    keys |= _sections(jobs)
    _note_the_rest(main, rows, jobs)
    folder.note_unread()

    origins = {f"farm.layout.{number}": row.where for number, row in enumerate(rows)}
    origins |= {f"{job.section}.{key}": job.entry.where() for key, job in jobs.items()}
    origins |= {f"vessels.{key}": own.entry.where() for key, own in fleet.vessels.items()}
    origins |= {f"ports.{PORT}": fleet.port.where()} if fleet.port else {}
    origins |= {key: main.where() for key in keys}
    return Project(name, folder.root, main.file, escaped(keys), folder.notes, origins)


def _check_capacity(main: Entry, plant: Plant) -> None:
    total_mw = plant.capacity_kw / 1e3
    if not math.isclose(
        stated := main.number("project_capacity", total_mw), total_mw, rel_tol=1e-6
    ):
        problem = f"is {stated:g} MW, but the layout's turbines add up to {total_mw:g} MW"
        raise main.refusal("project_capacity", problem)


def _turbine_types(plant: Plant, jobs: dict[str, Job]) -> Tree:
    """Each states only where it differs from the farm."""
    usual, types = next(iter(plant.curves.values())), {}
    for name, curve in plant.curves.items():
        keys: Tree = {} if curve == usual else {"power_curve": curve}
        for section in ("components", "calendar_work"):
            every = {
                k: x
                for k, x in jobs.items()
                if (x.section, x.types[0].kind) == (section, "turbine")
            }
            own = [key for key, job in every.items() if any(x.name == name for x in job.types)]
            if len(own) < len(every):
                keys[section] = own
        types[name] = keys
    return types


def _sections(jobs: dict[str, Job]) -> Tree:
    sections: Tree = {"components": {}}
    for name, job in jobs.items():
        on = {} if job.types[0].kind == "turbine" else {"on": [own.name for own in job.types]}
        sections.setdefault(job.section, {})[name] = on | job.keys
    if not sections["components"]:  # a scenario needs one
        repair = {"phases": [{"kind": "remote", "hours": 1}]}
        sections["components"]["no_failure"] = {"poisson": {"rate_per_year": 0}, "repair": repair}
    return sections


def _note_the_rest(main: Entry, rows: list[Row], jobs: dict[str, Job]) -> None:
    for key, reason in _UNUSED.items():
        main.ignore(key, reason)
    if main.get("electrolyzers"):
        main.note("not mapped", "electrolyzers", "they are left out", "fewer jobs and less cost")
    main.note(
        "differs",
        "service_equipment",
        "each shift chooses its jobs afresh, where WOMBAT keeps a vessel on its job through bad "
        "weather",
        "much the same, unless a run warns that jobs pile up; then more turbines may stand",
    )
    if any(job.section == "components" and "derating" not in job.keys for job in jobs.values()):
        text = "no part of a stopped turbine ages, where in WOMBAT its other subassemblies do"
        main.note("differs", "layout", text, "slightly fewer failures")
    chained = [row.id for row in rows if row.kind == "substation" and row.feeds != GRID]
    if chained and any(job.types[0].kind != "turbine" for job in jobs.values()):
        text = (
            f"{', '.join(chained)} is cut off with the substation that it feeds, or with that "
            "one's cable, where in WOMBAT it runs on"
        )
        main.note("differs", "layout", text, "less availability")
