"""How much room a farm's kernel has, for what has no bound that is known in advance."""

from typing import NamedTuple

from windkeep.errors import InputError
from windkeep_kernels.arrays import on_cpu
from windkeep_kernels.fleet.tables import Room

_MOST_POOL, _MOST_FAULTS = 256, 16


class Roominess(NamedTuple):
    """Each multiplies a first guess."""

    crews: int = 1
    pool: int = 1
    faults: int = 1
    requests: int = 1

    @staticmethod
    def at_first() -> "Roominess":
        """A CPU spends no time on the vacant rows of the pool and the requests."""
        return Roominess(pool=4, requests=8) if on_cpu() else Roominess()

    def enlarged(self, lacking: int) -> "Roominess":
        """A backlog of faults that outgrows its guess tends to go on growing, and each size is one
        more kernel to compile."""
        more = Roominess(
            self.crews * (2 if lacking & Room.CREWS else 1),
            self.pool * (4 if lacking & Room.POOL else 1),
            self.faults * (4 if lacking & Room.FAULTS else 1),
            self.requests * (4 if lacking & Room.REQUESTS else 1),
        )
        if more.pool > _MOST_POOL or more.faults > _MOST_FAULTS:
            raise InputError(
                "components: faults that leave a turbine running come far faster than they are "
                "mended, so over a hundred wait on one; add vessels, or set recurs=false"
            )
        return more
