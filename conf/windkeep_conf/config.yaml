# The keys of a run. What is simulated is in scenario.yaml.
defaults:
  - _self_
  - scenario
  - cluster: local
  - study: null

lifetimes: 10000  # per point; with `precision`, the most that may be run
precision: null   # stop once the 95% interval of mean total cost is within this fraction of it
output: null      # path or URL of the Zarr store; by default a name under results/
overwrite: false  # start the store afresh, where otherwise it would be resumed or refused
