"""`windkeep import`."""

import shlex

from windkeep.cli.parser import Parser


def main(argv: list[str]) -> None:
    parser = Parser(
        "import",
        "Write a WOMBAT project as a config file and a layout table, and list every field that\n"
        "was changed, ignored or not mapped. `windkeep wombat=CONFIG.yaml` runs one as it is.",
        usage="windkeep import FOLDER [CONFIG] [-o FILE.yaml] [--overwrite]",
    )
    add = parser.add_argument
    add("folder", metavar="FOLDER", help="the project's; nothing is written into it")
    add("config", nargs="?", metavar="CONFIG", help="its main config, if it has several")
    add("-o", "--output", metavar="FILE.yaml", help="by default, the project's name")
    add("--overwrite", action="store_true", help="replace that file, and the layout beside it")
    arguments = parser.parse_intermixed_args(argv)

    from windkeep.config.wombat.writing import write_project

    written = write_project(**vars(arguments))
    print(*written.project.notes.listing(), sep="\n")
    print(f"\nWrote {written.config} and {written.layout}. To run it:")
    print(f"  windkeep {shlex.quote(str(written.config))} lifetimes=1024")
