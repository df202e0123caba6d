hydra:
  run:
    dir: runs/${hydra:runtime.choices.case}
  sweep:
    dir: sweeps/${hydra.job.name}/${hydra.job.override_dirname}