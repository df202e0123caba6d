"""Studies: many scenarios, chosen and reduced so as to answer one question.

`settings` is the `study` key, and `space` binds each `parameter` to a scenario's keys. `methods`
lists the methods, each a module with a `run` that asks `stages` for lifetimes and returns numbers:

- `optimise`, which picks candidates by `search`, compares them by `racing` on an `objective`, and
  ranks and doubts them in `optimum`;
- `sobol`, `morris` and `tornado`, which share `designs`;
- `forecast_value`;
- `strategy_choice`, which has its `rules` go through `tuning`, and adds `policy_drawings`.

`variables` labels what they return, and `present.findings` puts it in words. A study is
deterministic, so it resumes by being run again: every stage that it asks for is then in the store.
"""

from windkeep.analysis.studies.rules import check_choice
from windkeep.analysis.studies.settings import ForecastValue, StrategyChoice, settings_of
from windkeep.analysis.studies.space import Space
from windkeep.config import Config
from windkeep.errors import InputError, did_you_mean

__all__ = ["check"]


def check(config: Config) -> None:
    """Refuse a bad study at once, before anything heavy is imported."""
    settings = settings_of(config)
    if isinstance(settings, StrategyChoice):
        check_choice(config.scenario(), settings.component)
        return
    if not isinstance(settings, ForecastValue):
        Space.of(config, settings.parameters)
        return
    for name, group in (("strategies", "strategy"), ("planning", "forecast")):
        known = config.composer.options(group)
        for option in getattr(settings, name):
            if option not in known:
                hint = did_you_mean(option, known) or f"; choose from {', '.join(known)}"
                raise InputError(f"study.{name}: there is no {group} {option!r}{hint}")
