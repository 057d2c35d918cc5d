"""ladera fetch"""

import argparse
import os
import shlex
import subprocess

from ladera.cli.flags import add_json, print_json, print_warnings
from ladera.cli.progress_bar import progress_bar
from ladera.cli.site_flags import READING, add_output

HELP = "download the terrain around a parcel; the services that are asked learn where it is"
PARCEL_FLAGS = {name: "--" + name.replace("_", "-") for name in ("parcel_crs", "origin", "layer", "where")}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("parcel", metavar="PARCEL", help="the boundary, in any format that plan reads")
    add_output(parser, "ladera-terrain")
    parser.add_argument(
        "--source",
        metavar="NAME",
        default="auto",
        help="3dep, mapterhorn or copernicus (default: the first that has it)",
    )
    parser.add_argument("--weather", action="store_true", help="also save the typical year from PVGIS")
    add_json(parser)
    for name, flag in PARCEL_FLAGS.items():
        parser.add_argument(flag, metavar=READING[name][0], help=READING[name][1])


def run(args: argparse.Namespace) -> None:
    from ladera.api.fetch import fetch

    reading = {name: getattr(args, name) for name in PARCEL_FLAGS}
    with progress_bar():
        result = fetch(args.parcel, args.output, source=args.source.lower(), weather=args.weather, **reading)
    print_warnings(result["warnings"])
    if args.json:
        print_json(result)
        return
    words = ["ladera", "plan", *result["dem"], args.parcel]
    if result["weather"]:
        words += ["--weather", result["weather"]]
    for name, flag in PARCEL_FLAGS.items():
        if reading[name]:
            words += [flag, reading[name]]
    print(f"{result['source']}, at {result['resolution_m']:g} m. {result['credit']}")
    print(f"Written to {args.output}. To plan the site, run:")
    print(" ", subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words))
