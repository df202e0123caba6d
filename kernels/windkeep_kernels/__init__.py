"""The simulation in pure JAX. Internal to windkeep: no name here is public.

Read `turbine` first: it is the shorter of the two loops.

    turbine, logistics/    the loop for turbines that share nothing, and when their work is done
    farm, fleet/           the loop for turbines that share vessels, technicians or spares
    condition              what both loops do to one turbine, which joins these three:
      failures/              when each mode next changes
      policy, replacement    when it is inspected, and when it is replaced
      reviews                the risk-based policy: when a look is worth its cost
      tasks                  the work that it then asks for
    entries, ledger        whatever stops a turbine or costs money, and the totals of that
    production             what each turbine would have produced and earned meanwhile
    breakdowns             those totals by year, month and mode, under the names in `vocabulary`
    clocks, draws          time and running sums, and counter-based random numbers
    points                 one call of any kernel for several points of a sweep
    arrays, compiling      array idioms, and XLA's options for each device
"""
