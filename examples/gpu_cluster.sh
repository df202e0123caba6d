#!/bin/sh
# A sweep of 57 points of a million lifetimes each. `sh gpu_cluster.sh submit` sends it to SLURM.
set -e

sweep="-m strategy=inspection forecast=rolling lifetimes=1000000 output=results/intervals.zarr
    strategy.interval_years=range(0.1,1.01,0.05) vessels.boat.max_wave_m=1.5,1.75,2"

# Runs nothing, and needs no GPU: it prints the tasks, memory, files and a rough time.
windkeep --plan --gpu A100 $sweep cluster.workers=4

# Four jobs of one GPU each, from a folder that the nodes share. This needs the extras cuda and
# slurm. If it is interrupted, the same command computes only what is missing.
if [ "$1" = submit ]; then
    windkeep $sweep cluster=slurm cluster.workers=4 cluster.slurm.queue=gpu cluster.slurm.gpu=true
fi
