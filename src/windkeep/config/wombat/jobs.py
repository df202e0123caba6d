"""Failures and services as components, faults of the plant and calendar work."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from windkeep.config.trees import Tree
from windkeep.config.wombat.assets import AssetType
from windkeep.config.wombat.entries import Entry
from windkeep.config.wombat.fleet import Fleet
from windkeep.config.wombat.folder import Folder
from windkeep.config.wombat.life import Life
from windkeep.config.wombat.names import as_key, unused
from windkeep.config.wombat.notes import Place
from windkeep.config.wombat.rounds import rounds
from windkeep.config.wombat.vessels import TOW, capabilities
from windkeep.scenario.root import SHARED

_LEAST_HOURS = 0.01  # of a phase


class Job(NamedTuple):
    section: str
    keys: Tree
    description: str
    subassembly: str
    entry: Entry
    types: list[AssetType]  # all that have it


def read_jobs(folder: Folder, types: list[AssetType], fleet: Fleet, life: Life) -> dict[str, Job]:
    """By name. Types share a job in which they agree, so that one key changes it for all."""
    jobs: dict[object, Job] = {}
    for own in types:
        seen = Counter[str]()
        for job in _jobs_of(folder, own, fleet, life):
            alike = repr((own.kind, *job[:4]))
            seen[alike] += 1
            jobs.setdefault((alike, seen[alike]), job).types.append(own)
    named: dict[str, Job] = {}
    for job in jobs.values():
        rivals = [_names(x) for x in jobs.values() if x.description == job.description]
        best = max(range(4), key=lambda form: len({names[form] for names in rivals}))
        named[unused(_names(job)[best], [SHARED, *named])] = job
    return named


def _names(job: Job) -> tuple[str, ...]:
    """From the shortest."""
    placed, variant = f"{job.subassembly}_{job.description}", job.types[0].variant
    return job.description, placed, f"{job.description}_{variant}", f"{placed}_{variant}"


def _jobs_of(folder: Folder, own: AssetType, fleet: Fleet, life: Life) -> Iterator[Job]:
    usual_start = folder.main.date("maintenance_start", with_year=True)
    for label, subassembly in own.subassemblies.items():
        subassembly.get("name")
        group = as_key(label, "part")
        failures = _real(subassembly.items("failures"), "failure", "scale", "shape")
        renewing = [_renews(folder, failure) for failure in failures]
        # A constant rate has no age to renew.
        grouped = any(renewing) and any(failure.positive("shape") != 1 for failure in failures)
        for failure, renews in zip(failures, renewing, strict=True):
            keys = _failure(failure, own, renews) | {"parts_cost": _parts_cost(failure, own)}
            keys["repair"] = {"phases": [_phase(failure, own, fleet)]}
            if grouped:
                keys |= {"renews_with": group} | ({"renews_group": True} if renews else {})
            section = "components" if own.kind == "turbine" else "balance_of_plant"
            yield Job(section, keys, as_key(failure.place.part, "failure"), group, failure, [])
        for service in _real(subassembly.items("maintenance"), "routine maintenance", "frequency"):
            keys = _service(service, own, fleet) | rounds(service, life, usual_start)
            name = as_key(service.place.part, "service")
            yield Job("calendar_work", keys, name, group, service, [])


def _real(tasks: list[Entry], usual_description: str, *timing: str) -> list[Entry]:
    """Without the placeholders, whose `timing` is 0. Each is known by its description."""
    real = []
    for task in tasks:
        task.place = Place(task.place.file, task.text("description", usual_description))
        if any(task.number(key) for key in timing):
            real.append(task)
        else:
            task.note_file(
                "changed", ", ".join(timing), "a job with 0 here never comes, so is left out"
            )
            task.pass_over()
    return real


def _renews(folder: Folder, failure: Entry) -> bool:
    """WOMBAT also renews whatever was mended at the quay."""
    stops = failure.number("operation_reduction", high=1) == 1
    implied = stops and folder.is_older(failure) and failure.get("replacement") is None
    if implied:
        failure.note("changed", "operation_reduction", "1 means a replacement, as up to WOMBAT 0.5")
    renews = failure.flag("replacement", implied) or TOW in capabilities(
        failure, "service_equipment"
    )
    if renews:
        text = "it cancels none of the subassembly's waiting jobs, where WOMBAT's cancels all"
        failure.note_file("differs", "replacement", text, "more repairs if jobs wait long")
    if renews and stops and not folder.is_older(failure):
        text = "after this repair WOMBAT's subassembly never fails again"
        effect = "more failures and cost, and less availability"
        failure.note("differs", "replacement, operation_reduction", text, effect)
    return renews


def _failure(failure: Entry, own: AssetType, renews: bool) -> Tree:
    scale, shape = failure.positive("scale"), failure.positive("shape")
    keys: Tree = {"weibull": {"shape": shape, "scale_years": scale}}
    if shape == 1:
        rate = {"rate_per_year": 1 / scale}
        keys = {"poisson": rate} if own.kind == "turbine" else rate
        failure.note_file("changed", "scale", "with a shape of 1 it becomes the rate 1/scale")
    keys["priority"] = failure.whole("level", 0, low=-(10**6), high=10**6)
    derating = failure.number("operation_reduction", high=1)
    if derating == 1:
        if own.kind == "cable" and renews:
            text = (
                "once this cable is replaced, a fault nearer shore stops WOMBAT's turbines behind"
            )
            failure.note("differs", "replacement", f"{text} it for good", "more availability")
        return keys
    keys |= {"derating": derating, "stops_turbine": "throughout", "recurs": not renews}
    if own.kind == "cable":
        text = "below 1, a cable's fault costs no output, even during its repair, as in WOMBAT"
        effect = "the same loss as WOMBAT's, which is less than a real farm's"
        failure.note("changed", "operation_reduction", text, effect)
        return keys | {"derating": 0, "stops_turbine": "never"}
    if derating and own.kind == "substation":
        text = "WOMBAT's output takes a substation's partial loss twice, and windkeep's once"
        failure.note("differs", "operation_reduction", text, "more energy")
    elif derating:
        text = "WOMBAT can crash when it undoes a partial loss"
        failure.note_file("differs", "operation_reduction", text, "a result where it gives none")
    return keys


def _service(service: Entry, own: AssetType, fleet: Fleet) -> Tree:
    phase = _phase(service, own, fleet)
    keys: Tree = {"phases": [phase], "parts_cost": _parts_cost(service, own)}
    keys["stops_turbine"] = "never" if own.kind == "cable" else "throughout"
    if fleet.needs_call(phase):
        keys["calls_vessel"] = True
    if service.number("operation_reduction", 0, high=1):
        text = "a service that is due costs no output before it begins"
        service.note("not mapped", "operation_reduction", text, "more availability")
    if service.number("level", 0, low=-(10**6)) > 0:
        text = "every service waits for all repairs"
        service.note("not mapped", "level", text, "later services, and slightly earlier repairs")
    return keys


def _parts_cost(task: Entry, own: AssetType) -> float:
    materials = task.number("materials")
    if not 0 < materials <= 1:
        return materials
    owner = "the asset at the cable's shore end" if own.kind == "cable" else f"the {own.kind}"
    task.note("changed", "materials", f"1 or less is a share of the value of {owner}, now money")
    return round(materials * own.value, 6)


def _phase(task: Entry, own: AssetType, fleet: Fleet) -> Tree:
    hours = task.number("time", high=8760)
    if hours < _LEAST_HOURS:
        text = f"is raised to {_LEAST_HOURS} h, the least that work can take"
        task.note("changed", "time", text, "less than a minute more for each job")
    if TOW not in capabilities(task, "service_equipment"):
        return {"hours": max(hours, _LEAST_HOURS), "vessel": fleet.vessels_for(task)}
    if own.kind != "turbine":
        raise task.refusal("service_equipment", f"is {TOW}, but a {own.kind} cannot be towed")
    return {"kind": "tow", "hours": max(hours, _LEAST_HOURS)} | fleet.tow_for(task)
