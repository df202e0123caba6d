"""What a logistics must answer for turbines that never wait for one another."""

from typing import Protocol, TypeVar

from jax import Array

from windkeep_kernels.clocks import Lanes
from windkeep_kernels.entries import Entry
from windkeep_kernels.tasks import Findings, WorkRequest


class JobState(Protocol):
    @property
    def in_hand(self) -> Array:
        """Whether the turbine is stopped for more work [lane]."""


JobT = TypeVar("JobT", bound=JobState)


class Logistics(Protocol[JobT]):
    """Its entries leave out what `Tasks` adds, and their `mode` is the job's task."""

    def no_job(self, lanes: Lanes) -> JobT: ...

    def visit_time(self, lanes: Lanes, due: Array) -> Array:
        """When visitors arrive. The turbine runs until then."""

    def replacement_time(self, lanes: Lanes, due: Array, task: Array, half: Array) -> Array:
        """When a planned replacement begins. The turbine runs until then."""

    def order(self, job: JobT, request: WorkRequest) -> JobT:
        """Open a job in the lanes that ask for one."""

    def work(
        self, job: JobT, lanes: Lanes, now: Array, end_of_life: Array, request: WorkRequest
    ) -> tuple[JobT, Entry]:
        """The next stretch of the job in hand, which is new where there is a `request`.

        A failure's job always takes some time.
        """

    def visit(
        self, job: JobT, now: Array, end_of_life: Array, where: Array, to_mend: Findings | None
    ) -> tuple[JobT, Entry]:
        """The visit itself, and the job that follows it if there is work `to_mend`."""
