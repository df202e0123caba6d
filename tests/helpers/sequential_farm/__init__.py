"""A plain simulator of a farm that shares vessels, technicians and spares: objects and loops.

It is written from the model's rules, and shares with the product only the scenario and the random
numbers. Times are whole ticks.

    farm      the queue of jobs, instant by instant      harbour   units, crews and who can go
    hires     vessels that are called                    missions  a replacement's days and limits
    site      shifts and weather                         bills     downtime and costs, afterwards
    luck      random numbers
"""

from sequential_farm.luck import unit_exponential

__all__ = ["unit_exponential"]
