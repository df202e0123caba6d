"""Kernel inputs for farms whose turbines share vessels, technicians or spares."""
