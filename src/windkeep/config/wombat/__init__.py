"""A project folder of NREL's WOMBAT as windkeep's keys. docs/wombat.md says what each field means.

Read `project` first: it reads the main config, and puts the other parts together.

    folder     finding the main config, and the files that it names
    entries    one mapping of a YAML file, whose keys know their place in it
    notes      what was changed, ignored or not mapped, and which way the result will differ
    names      keys that can be typed, from free text
    life       the weather file, and the years that are simulated
    layout     strings and substations as a tree
    assets     the files of turbines, substations and cables
    jobs       their failures and services as components, plant faults and calendar work
    rounds     when a service falls due
    fleet      which vessels there are, and which of them can do a job
    vessels    one of them; `seasons` has its closed and slow dates, and `hires` its fixed ones
    port       the port to which turbines are towed
    costs      fixed costs and inflation
    writing    the config file and layout table of `windkeep import`

Nothing here is imported until a project is named, since tables need pandas.
"""

KEY = "wombat"  # the setting that names a project
CASE_PREFIX = "wombat/"  # such a case has no file: its keys come from a project, or from the user
