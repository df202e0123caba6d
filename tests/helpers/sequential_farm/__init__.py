"""A plain simulator of a farm that shares vessels, technicians and spares: objects and loops.

It is written from the model's rules, and shares with the product only the scenario and the random
numbers. Times are whole ticks.

    farm        the loop, and the life of a job      jobs      their order
    assets      clocks and ages                      harbour   units, crews and who can go
    hires       vessels that are called              site      shifts and weather
    missions    a replacement's days and limits      luck      random numbers
    whole_days  plans for jobs of whole days         tows      legs, berths and quays
    network     the layout and its items of plant    losses    lost energy, afterwards
    bills       downtime and costs, afterwards       waits     the causes of that downtime

It knows Poisson failures and perfect forecasts, and neither inspections nor a warm-up.
"""

from sequential_farm.luck import unit_exponential

__all__ = ["unit_exponential"]
