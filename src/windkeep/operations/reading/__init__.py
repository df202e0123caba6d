"""Operators' files as columns under our names. Start at `reader`.

reader     the user's options for reading, and the tables that files, folders and archives hold
columns    one table, whose columns are asked for by our names
metadata   what a file says of itself: its turbine, time zone and period
turbines   the list of a farm's turbines, and their positions
"""
