"""What operators and their software call each SCADA signal.

The exported spellings are, in this order: plain English; Greenbyte's, as in the Kelmarsh and
Penmanshiel data; ENGIE's, as at La Haute Borne; Vestas', as in EDP's; Siemens', as at Hill of
Towie; and the names of IEC 61400-25, as OpenOA has them.
"""

from windkeep.operations.reading.headings import FARM, TIME, TURBINE, Spellings, Vocabulary

SCADA_COLUMNS: Vocabulary = {
    "time": TIME,
    "turbine": TURBINE,
    "farm": FARM,
    "wind_speed": Spellings(
        "wind speed avg, wind speed mean, wind speed ms, wind",
        "nacelle wind speed, ws avg, amb wind speed avg, wtc ac wind sp mean, wmet hor wd spd",
    ),
    "wind_speed_sd": Spellings(
        "wind speed std, wind speed stddev, wind sd, wind std",
        "wind speed standard deviation, ws std, amb wind speed std, wtc ac wind sp stddev",
    ),
    "wind_direction": Spellings(
        "wind direction deg, wind direction avg, wind dir",
        "absolute wind direction, wa avg, amb wind dir abs avg, wtc actual wind direction mean, "
        "wmet hor wd dir",
    ),
    "power": Spellings(
        "power kw, active power, active power avg, power avg, power mean",
        "active power kw, power output, p avg, grd prod pwr avg, wtc act power mean, wtur w",
    ),
    "power_sd": Spellings(
        "power std, active power std",
        "power standard deviation, p std, grd prod pwr std, wtc act power stddev",
    ),
    "rotor_speed": Spellings(
        "rotor speed rpm, rotor speed avg, rotor rpm",
        "rotor speed mean, rs avg, rtr rpm avg, wtc main s rpm mean, wrot rot spd",
    ),
    "pitch": Spellings(
        "pitch angle, pitch deg, pitch avg",
        "blade pitch angle, blade angle a, ba avg, blds pitch angle avg, wtc pitc pos a mean, "
        "wrot bl pth ang val",
    ),
    "wave_height": Spellings("wave height m, hs", "significant wave height"),
    "ambient_temperature": Spellings(
        "ambient temperature c, ambient temp, outdoor temperature",
        "outdoor temp, outside temperature, nacelle ambient temperature, ot avg, amb temp avg, "
        "wtc ambie tmp mean, wmet env tmp",
    ),
    # A turbine has many bearings, so no export's is taken unasked.
    "bearing_temperature": Spellings("bearing temperature c, bearing temp"),
    "state": Spellings("operating state, load case"),
    "wake": Spellings(),
    "quality": Spellings(),
}
