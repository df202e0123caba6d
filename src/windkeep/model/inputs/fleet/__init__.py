"""Kernel inputs for farms whose turbines share vessels, technicians or spares.

`sharing` assembles them. `transports` numbers the vessels, their units and their technicians, and
`phases` the work and its order. The others each fill the kernel's module of the same name.
"""
