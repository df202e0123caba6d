"""Users' files as one hourly record. Start at `assembly`, which calls the rest in this order:

files                 finds the files, and knows each one's format
tabular, timestamps   open text, workbooks and Parquet as a `weather_file.WeatherFile`
gridded, grib         open NetCDF, Zarr and GRIB likewise, with `cf` and `grid_point`
columns, wind         choose the variables, by `lookup` and the names in `conventions`
values, flags         bring them to SI units, without codes and flagged values
"""
