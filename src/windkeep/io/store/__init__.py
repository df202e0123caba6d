"""The Zarr store of results. docs/results.md states its format."""
