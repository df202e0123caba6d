"""`windkeep wakes`: make a layout's wake table with FLORIS."""

import shlex
from pathlib import Path

from windkeep.cli.parser import Parser, is_yaml, take_config_words
from windkeep.errors import InputError

_EXAMPLES = """\
examples:
  windkeep wakes layout.csv --turbine iea_15MW
  windkeep wakes my_farm.yaml --turbine old=nrel_5MW --turbine new=my_turbine.yaml
"""


def _parser() -> Parser:
    parser = Parser(
        "wakes",
        "Make the table for farm.wake_table from a layout and a turbine, with FLORIS.\n"
        "FLORIS is installed by: pip install 'windkeep[floris]'",
        usage="%(prog)s [LAYOUT | CONFIG.yaml] [KEY=VALUE ...] --turbine NAME [options]",
        epilog=_EXAMPLES,
    )
    parser.add_config_arguments()
    add = parser.add_argument
    add(
        "--turbine",
        action="append",
        default=[],
        metavar="[TYPE=]NAME",
        help="one of FLORIS's turbines, or its YAML file; for all, or for one of turbine_types",
    )
    add("--floris", metavar="FILE.yaml", help="a FLORIS input file, in place of its default model")
    add("--turbulence", type=float, default=0.06, metavar="TI", help="its intensity (0.06)")
    add("--direction-step", type=float, default=3.0, metavar="DEG", help="in degrees (3)")
    add("--speed-step", type=float, default=1.0, metavar="M/S", help="in m/s (1)")
    add("-o", "--output", type=Path, default="wakes.csv", metavar="FILE", help="(wakes.csv)")
    add("--overwrite", action="store_true", help="replace that file")
    return parser


def main(argv: list[str]) -> None:
    arguments = vars(_parser().parse_intermixed_args(argv))
    arguments["words"] = [
        f"farm.layout={word}" if Path(word).is_file() and not is_yaml(word) else word
        for word in arguments["words"]
    ]
    words, output = take_config_words(arguments), arguments.pop("output")
    if not arguments.pop("overwrite") and output.exists():
        raise InputError(f"{output}: exists; add --overwrite to replace it")
    if not output.parent.is_dir():
        raise InputError(f"{output.parent}: no such folder")
    scenario = words.load().only_scenario()

    from windkeep.model.floris_wakes import WakeSettings, floris_table, write_table

    table = floris_table(scenario, WakeSettings(**arguments))
    write_table(output, scenario, table)
    turbines, directions, speeds = table.values.shape
    run = ["windkeep", *filter(None, [words.config]), *words.settings, f"farm.wake_table={output}"]
    run += [word for folder in words.config_dir for word in ("--config-dir", folder)]
    print(f"Wrote {output}: {turbines} turbines, {directions} directions and {speeds} speeds.")
    print(f"To use it, with directions in the weather or else farm.wind_rose:\n  {shlex.join(run)}")
