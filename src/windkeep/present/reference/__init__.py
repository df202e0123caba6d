"""Every config key with its type, unit, default and meaning, all read from the schema.

keys      the tree of keys. A field's meaning is the docstring that follows it
types     a field's annotation in words
text      one key for `windkeep --help KEY`, and all of them for docs/reference.md
"""
