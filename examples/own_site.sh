#!/bin/sh
# From a weather file, a power curve and a spreadsheet of failures to a report and a workbook.
set -e

python made_up_weather.py results/site.csv

# First see how the weather is read, and how often a boat could sail in it.
windkeep weather results/site.csv --max-wave 1.5

# own_site/farm.yaml names the three files, and states the vessels and the crew.
windkeep own_site/farm.yaml lifetimes=128 output=results/own_site.zarr
windkeep report results/own_site.zarr --xlsx results/own_site.xlsx
