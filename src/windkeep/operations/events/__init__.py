"""Event lists: `reading` them, their `analysis`, and the `estimates` that follow."""
