"""A farm whose turbines share vessels, technicians or spares, dispatched in time order.

`farm.py` is the loop. It repeats two steps, and they are the ones to read first:

    dispatch   offers crews to the first few ready jobs, and enters what they do
    office     does what is rare and dear: orders, calls of vessels, and cuts of the grid

    tables     what there is: vessels as transports, and jobs as phases
    jobs       an open job, and how its phases begin        queue    all of them, in order
    shifts     working hours and windows now                windows  workable hours, day by day
    offers     what each vessel could do for a job          crews    whether one can go, and how
    roster     who is out on which unit                     seasons  closed and slow ones
    split, missions, day_trips, tows    the kinds of work; `progress` is what they have in common
    outcomes   what follows from a turn                     postings its entry in the ledger
    stops      what it does to an asset that runs           faults   those that leave it running
    assets     what happens to a turbine between its jobs   plant    when cables fail
    output     what assets lose between their turns         grid     who depends on whom
    pool       slots for the repairs of running assets      ports    berths and legs of tows
    planned    rounds of service and campaigns              hires    vessels that are called
    requests   what jobs ask of those vessels               spares   stock
    standing   costs that are always due                    ranking  finding the first in order
    rows, in_use, records, hours          array idioms
"""
