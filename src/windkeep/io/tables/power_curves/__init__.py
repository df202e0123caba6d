"""A turbine's power curve from a file. Start at `read`, which knows each format by its content.

tabular   a column of speeds and one of power, or windpowerlib's row for each turbine
wasp      WAsP's .wtg
windio    windIO's YAML
points    the checks that every curve passes, and the choice among several
"""
