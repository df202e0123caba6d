#!/bin/sh
# Run a WOMBAT project as it is, and then turn it into a config file to edit from now on.
set -e

# Our project comes without weather, so this works on a copy that has some.
mkdir -p results
cp -R wombat_project results/
python made_up_weather.py results/wombat_project/weather/site.csv

# Keys change a project as they do any case. The warnings say where we model it differently.
windkeep -m wombat=results/wombat_project vessels.ctv.count=1,2 lifetimes=128 \
    output=results/wombat.zarr

windkeep import results/wombat_project -o results/imported.yaml --overwrite
