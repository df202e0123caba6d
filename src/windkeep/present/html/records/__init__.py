"""The reports on a farm's own records."""
