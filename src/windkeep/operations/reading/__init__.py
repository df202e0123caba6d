"""Operators' files as columns under our names. Start at `tables`.

tables      the tables that files, folders, archives and workbooks hold
settings    what the user has said about reading them, and the check that all of it applied
columns     one table, whose columns are asked for by our names
headings    how those names are spelt in files
labels      columns of names, joined across tables
file_names  the turbine that a file without such a column is about
turbines    the list of a farm's turbines, and their positions
"""
