"""Results as a config that the simulator runs. Start at `components`.

components   failure rates and fault classes from a log, with their `repairs`
turbines     load factors and a campaign from SCADA data
config_file  writing only what differs from a shipped case
"""
