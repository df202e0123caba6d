"""Running points into a store. A plain run is a sweep of one point, and a study is many sweeps.

Read `session` first: it holds a store for writing, and has workers fill what is missing.

- `points`: the validated scenarios of a run, and their labels
- `manifest`: what must be known of every point before a store is laid out
- `identity`: when two scenarios are the same, across releases; this names stores
- `resuming`: lays out a new store, or checks and mends an old one
- `batching`: gathers unfinished chunks into tasks that fill a device
- `tasks`: what a worker does for one of those
- `cluster`: where tasks run
- `planning`: what a run would take, for `--plan`
- `tracing`: replays one lifetime
- `compilation`: keeps compiled kernels between runs
"""
