"""The flags of the commands that work on a site."""

import argparse
from typing import Any

from ladera.cli.flags import CommaJoined, add_config, add_json, key_values

DESIGN = {
    "tilt": ("DEG|auto|best", "tilt of the tables; best needs weather"),
    "azimuth": ("DEG|edge", "where the tables face, clockwise from true north"),
    "design_hour": ("H|auto", "solar hour at which the shade-free window opens"),
    "design_day": ("MM-DD|auto", "the day of that window; auto is the winter solstice, or later far from the equator"),
    "shade_angle": ("DEG", "in place of the window: the limit angle, above which the sun casts no shade"),
    "setback": ("M", "distance from the boundary to any table"),
    "spacing": ("NAME", "adaptive (the default), block, uniform, flat or rule-of-thumb"),
    "pitch": ("M", "place rows at this pitch, and report the shade"),
    "gcr": ("RATIO", "the same, by ground cover ratio"),
    "structure": ("NAME", "fixed (the default), east-west, tracker or coplanar"),
    "target_kwp": ("KWP", "keep only the best compact part of this size"),
    "grade": ("", "design the earthworks that bring every pile within range"),
    "drainage": ("METRES", "keep tables this far from watercourses and hollows"),
    "gate": ("LAT,LON", "where a road comes in; repeatable (default: Ladera proposes one)"),
    "connection": ("LAT,LON", "the grid connection; adds stations, trenches and cables"),
}
READING = {
    "dem_crs": ("CRS", "the DEM's coordinate system, such as EPSG:32611"),
    "parcel_crs": ("CRS", "that of the parcel, exclusions and obstacles"),
    "z_unit": ("m|ft|us-ft", "the unit of the DEM's heights"),
    "origin": ("LAT,LON", "where (0, 0) of a site grid is"),
    "layer": ("NAME", "the layers that hold the parcel: A,B for several, or '!A' for all others"),
    "where": ("TEST", "which features are the parcel, such as \"name = 'North field'\""),
    "skip_repairs": ("NAME,...", "repairs to turn off, by the names that their warnings give, or all"),
}
EXCLUDE_HELP = "ground to keep off, with a buffer. To choose layers or features: FILE#LAYER?TEST:M"
EASEMENT_HELP = "the same, but roads and trenches may cross it, as they may a pipeline or a power line"
REPEATABLE = {"gate": "append", "layer": CommaJoined, "skip_repairs": CommaJoined}


def add_terrain(parser: argparse.ArgumentParser, shapes: str, about: str) -> None:
    parser.add_argument("dem", metavar="DEM", nargs="*", help="terrain: a raster, tiles, points, contours or a TIN")
    parser.add_argument(shapes.lower(), metavar=shapes, help=about)


def add_output(parser: argparse.ArgumentParser, default: str) -> None:
    parser.add_argument("-o", "--output", metavar="OUT", default=default, help=f"folder to write (default: {default})")


def add_site(
    parser: argparse.ArgumentParser, weather_files: str = "store", design: tuple[str, ...] = (*DESIGN,)
) -> None:
    """Add the flags for weather, constraints and settings. `weather_files` is "append" where several may be given."""
    parser.add_argument("--weather", metavar="FILE|pvgis", action=weather_files, help="a weather file, or download one")
    parser.add_argument("--ghi", metavar="KWH_M2", help="in place of weather: one annual or twelve monthly totals")
    parser.add_argument("--exclude", metavar="FILE[:M]", action="append", default=[], help=EXCLUDE_HELP)
    parser.add_argument("--easement", metavar="FILE[:M]", action="append", default=[], help=EASEMENT_HELP)
    parser.add_argument(
        "--obstacles", metavar="FILE[:M]", action="append", default=[], help="things that cast shade, with a height"
    )
    add_config(parser)
    add_json(parser)
    add_group(parser, "design", {name: DESIGN[name] for name in design})
    add_group(parser, "reading the files", READING)


def add_group(parser: argparse.ArgumentParser, title: str, flags: dict[str, tuple[str, str]]) -> None:
    group = parser.add_argument_group(title)
    for name, (metavar, about) in flags.items():
        value: dict[str, Any] = {"metavar": metavar} if metavar else {"action": "store_true", "default": None}
        value |= {"action": REPEATABLE[name]} if name in REPEATABLE else {}
        group.add_argument("--" + name.replace("_", "-"), help=about, **value)


def dem_of(args: argparse.Namespace) -> Any:
    """Return one path, several tiles, or None for a roof."""
    return args.dem[0] if len(args.dem) == 1 else args.dem or None


def site_keywords(args: argparse.Namespace) -> dict[str, Any]:
    """Turn the flags of `add_site` into the library's keywords."""
    names = ("weather", "ghi", "exclude", "easement", "obstacles", "config", *DESIGN, *READING)
    return {name: getattr(args, name) for name in names if hasattr(args, name)} | {"settings": key_values(args.set)}
