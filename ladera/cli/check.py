"""ladera check"""

import argparse

from ladera.cli.flags import CommaJoined
from ladera.cli.output_flags import add_exports, with_exports
from ladera.cli.plan_text import run_and_write
from ladera.cli.site_flags import add_output, add_site, add_terrain, dem_of, site_keywords

HELP = "find the shade, faults and yield of a layout that was edited or made elsewhere"
NAMED_TABLES = 12  # of each fault; summary.json has them all


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_terrain(parser, "TABLES", "a rectangle for each table, in 3D or as a footprint: GeoJSON, GPKG, SHP or DXF")
    add_output(parser, "ladera-check")
    parser.add_argument("--parcel", metavar="FILE", help="the boundary, to find tables outside it or in its setback")
    parser.add_argument(
        "--tables-layer", metavar="NAME", action=CommaJoined, help="the layers that hold the tables: A,B or '!A'"
    )
    parser.add_argument("--reseat", action="store_true", help="set the tables on the ground again, as after a move")
    add_exports(parser)
    add_site(
        parser,
        design=(
            "tilt",
            "azimuth",
            "design_hour",
            "design_day",
            "shade_angle",
            "setback",
            "structure",
            "grade",
            "drainage",
            "connection",
        ),
    )


def run(args: argparse.Namespace) -> int:
    from ladera.api.check import check

    own = {"parcel": args.parcel, "tables_layer": args.tables_layer, "reseat": args.reseat}
    keywords = own | with_exports(args, site_keywords(args), args.tables)
    summary, folder = run_and_write(lambda: check(dem_of(args), args.tables, **keywords), args)
    faults = {fault: ids for fault, ids in summary["faults"].items() if ids}
    if not args.json:
        print(f"\nFaulty tables, by their ids, also in {folder / 'faults.geojson'}:" if faults else "\nNo faults.")
        for fault, ids in faults.items():
            more = f" and {len(ids) - NAMED_TABLES:,} more" if len(ids) > NAMED_TABLES else ""
            print(f"  {fault.replace('_', ' '):<10}{', '.join(map(str, ids[:NAMED_TABLES]))}{more}")
    return int(bool(faults))
