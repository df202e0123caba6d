# One single-threaded worker per SLURM job. Needs the `slurm` extra.
workers: 4
slurm:
  queue: null
  account: null
  walltime: "04:00:00"
  memory: 8GB
  gpu: false       # ask for one GPU per job
  interface: null  # network interface of the scheduler and workers, such as ib0
  directives: []   # further #SBATCH options, such as --qos=low
  prologue: []     # shell lines to run before the worker, such as module load cuda
