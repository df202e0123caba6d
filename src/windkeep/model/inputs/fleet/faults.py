"""What each fault does to its turbine or item of plant, and what its mending renews."""

from typing import Any, NamedTuple

import numpy as np

from windkeep.model.inputs.arrays import columns, f32, flags
from windkeep.model.layout import mode_labels
from windkeep.model.modes import Mode, modes_of
from windkeep.model.plant import Item
from windkeep.scenario import Scenario, remedy
from windkeep.scenario.layout import ratings_kw, types_of
from windkeep.scenario.plant import PlantFault
from windkeep.scenario.sharing import has_running_faults
from windkeep_kernels.fleet.faults import NO_LIMIT, Effect, Faults

_PLACES = 8  # for one asset's open faults that lower its output, as a first guess


class _Fault(NamedTuple):
    effect: remedy.Effect
    ages: bool  # or else a renewal changes nothing
    renews: bool  # its repair leaves it new
    group: tuple[bool, str | None]  # whether it is plant, and its `renews_with`
    limits_add: bool = False

    @property
    def blocks(self) -> bool:
        recurs = not self.ages if self.effect.recurs is None else self.effect.recurs
        return not (recurs or self.effect.stops_output)

    def leaves_new(self, other: "_Fault") -> bool:
        """Beyond what the failure itself has renewed."""
        with_group = bool(self.effect.renews_group) and self.group == other.group
        return other.ages and (with_group or (other is self and self.blocks and self.renews))


def faults(scenario: Scenario, items: list[Item], assets: int, room: int) -> Faults | None:
    if not has_running_faults(scenario):
        return None
    modes = modes_of(scenario)
    all_ = [*map(_of_turbine, modes), *map(_of_plant, scenario.balance_of_plant.values())]
    harmless = _Fault(remedy.Effect(derating=0), False, False, (False, None))
    all_ += [harmless] * (len(mode_labels(scenario)) - len(all_))  # planned work, and no fault
    renews = np.array([[own.leaves_new(other) for other in all_[:-1]] for own in all_])
    ratings = [*ratings_kw(scenario), *(item.rating_kw for item in items)]
    return Faults(
        effects=columns(Effect, [_effect(*pair) for pair in zip(all_, renews, strict=True)]),
        rating_kw=f32(np.pad(ratings, (0, assets - len(ratings)))),
        renews=flags(renews[:-1]) if renews.any() else None,
        places=room * _PLACES * any(own.effect.lowers_output for own in all_),
        has_limits=any(mode.remedy.power_limit is not None for mode in modes),
        has_blocks=any(own.blocks for own in all_),
    )


def fitted(scenario: Scenario) -> np.ndarray | None:
    """Whether each turbine has each mode's component [mode, turbine], unless all have all."""
    lists = [own and own.components for own in types_of(scenario)]
    table = np.array([[x is None or mode.name in x for x in lists] for mode in modes_of(scenario)])
    return None if table.all() else table


def _of_turbine(mode: Mode) -> _Fault:
    component = mode.component
    return _Fault(mode.remedy, component.law.ages, mode.renews, (False, component.renews_with))


def _of_plant(fault: PlantFault) -> _Fault:
    ages = fault.weibull is not None
    return _Fault(fault, ages, True, (True, fault.renews_with), fault.limits_add)


def _effect(fault: _Fault, renews: np.ndarray) -> dict[str, Any]:
    effect = fault.effect
    return dict(
        stops=effect.stops_output,
        lowers=effect.lowers_output,
        blocks=fault.blocks,
        lasts=effect.lowers_output or fault.blocks or bool(renews.any()),
        adds=fault.limits_add,
        left=float(effect.share_left),
        limit=float(NO_LIMIT if effect.power_limit is None else effect.power_limit),
    )
