"""Inspection visits under a limited fleet. A turbine runs on until a vessel is free for a shift."""

import jax.numpy as jnp

from windkeep_kernels.arrays import ints
from windkeep_kernels.clocks import day_of
from windkeep_kernels.fleet.assets import Asset, Assets
from windkeep_kernels.fleet.books import Books, Site
from windkeep_kernels.fleet.day_trips import Run, book, is_free
from windkeep_kernels.fleet.rows import choose
from windkeep_kernels.fleet.task import Stage
from windkeep_kernels.vocabulary import Kind


def visit(site: Site, farm: Assets, books: Books, asset: Asset) -> tuple[Books, Asset]:
    upkeep, planner, task = site.model.upkeep, site.day_jobs, books.task
    assert upkeep.policy is not None and asset.no_visit_before is not None
    due, now, lanes = task.at(Stage.VISIT), task.now, farm.lanes(site, task.asset, asset)
    vessel, crew = (jnp.full_like(now, x) for x in (planner.visit_vessel, site.fleet.visit_crew))
    where = due & is_free(site, books, Run(vessel, crew, day_of(now), ints(due)))

    condition, findings = upkeep.attend(asset.condition, lanes, now, where)
    to_mend = findings if upkeep.policy.findings_need_a_job else None
    job, entry = planner.visit(planner.no_job(lanes), now, site.end_of_life, where, to_mend)
    books, entry = book(site, books, Run(vessel, crew, day_of(now), ints(where)), entry, where)
    entry = upkeep.tasks.with_findings(entry._replace(turbine=task.asset), findings)

    follows = farm.task(task.asset, job.task, entry.end)._replace(
        kind=jnp.full_like(now, Kind.RESUMED),
        requested=now,
        parts_cost=jnp.zeros_like(task.parts_cost),
        remaining=job.expected_days,
    )
    task = choose(due, follows.moved(~job.in_hand, Stage.CLOSE), task)
    not_before = jnp.where(due, now + 1, asset.no_visit_before)
    asset = farm.owing(asset._replace(condition=condition, no_visit_before=not_before), findings)
    return books._replace(task=task).posted(site, entry), asset
