"""The Zarr store of results. docs/results.md states its format.

Read `results` first: it lays out the variables, finds what is unfinished, and writes chunks.

- `location`, `root`, `lock`: where a store is, whether it is ours, and who may write to it
- `schema`, `chunks`, `arrays`: the variables and labels, how they are cut, and how they are encoded
- `rechunking`: merges chunks, so that a store that grows keeps to few files
- `provenance`: each point's scenario, weather and model version
- `reading`: opens a store, and finds one of its points
- `damage`: names a file that is missing or cut short, where Zarr would read zeros or NaN
"""
