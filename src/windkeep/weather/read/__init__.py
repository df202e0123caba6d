"""Users' files as one hourly record. Start at `assembly`, which calls the rest in this order:

files                 finds the files, and knows each one's format
tabular, timestamps   open text, workbooks and Parquet as a `weather_file.WeatherFile`
gridded, grib         open NetCDF, Zarr and GRIB likewise, with `cf` and `grid_point`
columns, wind         choose the variables, by `lookup` and the names in `conventions`
direction             the wind's, as a vector
values, flags         bring them to SI units, without codes and flagged values

`price_file` reads a file of electricity prices, whose times are read as the weather's are.
"""
