"""The report on one scenario, which also follows the finding of a sweep or a study."""

from windkeep.io.store.schema import FINISHED_BY
from windkeep.present.findings.scenario import cost_terms, farm_phrase, finding, is_discounted
from windkeep.present.html.kit import Note, Page, PageSection
from windkeep.present.html.sections import calendar
from windkeep.present.html.sections.assumptions import assumptions
from windkeep.present.html.sections.breakdowns import breakdowns
from windkeep.present.html.sections.distributions import all_results, convergence
from windkeep.present.html.sections.fuel import fuel
from windkeep.present.html.sections.headline import headline, tiles
from windkeep.present.html.sections.levels import exceedance_levels
from windkeep.present.html.sections.lost_energy import lost_energy
from windkeep.present.html.sections.outcomes import Outcomes, ReportOptions
from windkeep.present.html.sections.resources import resources
from windkeep.present.html.sections.timeline import timeline
from windkeep.present.keys import setting
from windkeep.present.numbers import counted
from windkeep.present.stored import StoredRun


def scenario_page(run: StoredRun, options: ReportOptions) -> Page:
    outcomes, config = Outcomes(run, options), run.config
    detail = f"From {counted(outcomes.lifetimes, 'simulated lifetime')} of {farm_phrase(config)}"
    chosen = {key: label for key, label in run.point.items() if key != "strategy"}
    detail += f", with {setting(chosen, config['economics']['currency'])}." if chosen else "."
    stored = outcomes.statistics[[name for name in outcomes.statistics if name in outcomes.result]]
    return Page(
        "Cost and availability",
        finding(stored, config),
        [*scenario_sections(outcomes), *assumptions(run)],
        f"{detail} {cost_terms(config)}",
        tiles(outcomes),
        lead=headline(outcomes),
    )


def scenario_sections(outcomes: Outcomes) -> list[PageSection]:
    turbines, events = outcomes.config["farm"]["turbines"], outcomes.events
    discounted = is_discounted(outcomes.config)
    return [
        exceedance_levels(outcomes),
        calendar.years(outcomes),
        calendar.months(outcomes),
        resources(outcomes),
        *fuel(outcomes),
        lost_energy(outcomes),
        *breakdowns(outcomes),
        *([] if events is None else [timeline(events, turbines, outcomes.years, discounted)]),
        PageSection("Left out", outcomes.omissions),
        PageSection(
            "All results", [all_results(outcomes), *convergence(outcomes.result[FINISHED_BY])]
        ),
    ]


def in_detail(outcomes: Outcomes, name: str) -> list[PageSection]:
    """The sections on the scenario that a sweep or a study singles out."""
    first, *others = scenario_sections(outcomes)
    opening = Note(f"From here on, the report is about {name}.")
    return [PageSection(first.title, [opening, *first.blocks]), *others]
