"""The public surface, a promise a line. `python -m tests.compatibility.surface` prints it as it is now."""

import contextlib
import inspect
import io
import json
import shutil
import tempfile
from pathlib import Path
from typing import get_args

import ezdxf
import geopandas as gpd
import pandas as pd
import pyogrio

import ladera
from ladera.cli import build_parser, main
from ladera.config import FIELDS
from ladera.config.output import EXPORTS
from ladera.config.schema import allowed_values
from tests.io.read.weather.files import hourly

STORED = Path(__file__).with_name("format_1")
BILLS = Path(__file__).parents[2] / "examples" / "bills.csv"
EVERY_PART = {
    "emissions.fuel_kg_per_kwh": 0.25,
    "emissions.co2_kg_per_fuel_kg": 3.1,
    "wind.speed_m_s": 40,
    "demand.annual_kwh": 200_000,
    "demand.target_share": 0.3,
    "finance.self_consumption_tariff": 0.2,
    "storage.autonomy_days": 1,
}


def surface():
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        shutil.unpack_archive(STORED / "out.zip")
        return sorted({*_python(), *_commands(), *_settings(), *_outputs()})


def _python():
    for name in ladera.__all__:
        thing = getattr(ladera, name)
        if inspect.isfunction(thing):
            yield from _arguments(name, thing)
        else:
            bases = f"({thing.__base__.__name__})" if inspect.isclass(thing) else ""
            yield f"python {name}{bases}"
    checked = ladera.check(STORED / "dem.tif", "out/tables.geojson")
    for owner, names in (("Plan", dir(ladera.Plan)), ("check()", dir(checked))):
        yield from (f"python {owner}.{name}" for name in names if not name.startswith("_"))
    yield from _arguments("Plan.write", checked.write)


def _arguments(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values(), 1):
        if each.kind is each.VAR_KEYWORD:
            (options,) = get_args(each.annotation)
            yield from (f"python {name} keyword {option}" for option in options.__annotations__)
        else:
            way = "keyword" if each.kind is each.KEYWORD_ONLY else f"argument {place}"
            yield f"python {name} {way} {each.name}" + ("" if each.default is each.empty else f" = {each.default!r}")


def _commands():
    top = build_parser()
    parsers = {f"ladera {name}": parser for name, parser in top._subparsers._group_actions[0].choices.items()}
    for name, parser in (parsers | {"ladera": top}).items():
        yield " ".join(["command", name, *(each.metavar for each in parser._actions if not each.option_strings)])
        for flag in parser._actions:
            if flag.option_strings and flag.dest != "help":
                value = " VALUE" * (flag.nargs != 0) + " ..." * ("Append" in type(flag).__name__)
                rule = " (required)" if flag.required else f" = {flag.default}" * bool(flag.nargs != 0 and flag.default)
                yield f"command {name} {'|'.join(flag.option_strings)}{value}{rule}"


def _settings():
    for key, field in FIELDS.items():
        yield f"setting {key} = {json.dumps(field.default)}; {allowed_values(field)}"
    yield from (f"setting output.export takes {kind}" for kind in EXPORTS)


def _outputs():
    """Each command is run with all its parts on. Those that write a plan's folder share their lines."""
    dem, parcel, config = STORED / "dem.tif", STORED / "parcel.geojson", ["--config", STORED / "site.toml"]
    parts = [*config, *(f"--set={key}={value}" for key, value in EVERY_PART.items())]
    around = ["--exclude", STORED / "pond.geojson", "--obstacles", f"{STORED / 'tree.geojson'}:6"]
    easement = ["--easement", STORED / "pond.geojson"]
    batch = [dem, parcel, "--ghi=1570", "--workers=1", *config]
    west, south = gpd.read_file(parcel).total_bounds[:2]
    bent = ["--set=tracker.max_bend=1", "--set=tracker.modules_along=21", "--set=drainage.min_catchment_ha=0.1"]
    hourly().to_csv("weather.csv")
    runs = [
        ("plan", ["plan", dem, parcel, "--ghi=1570", "--compare", "--export", ",".join(EXPORTS), *around, *parts]),
        ("plan", ["plan", dem, parcel, "--structure=tracker", "--set=tracker.modules_along=14", *easement]),
        ("plan", ["plan", dem, parcel, "--structure=tracker", "--grade", f"--connection={south},{west}", *bent]),
        ("plan", ["check", dem, "out/tables.geojson", "--setback=12"]),
        ("plan", ["optimise", dem, parcel, "--ghi=1570", "--goal=lcoe", "--tilt=20", *config]),
        ("screen", ["screen", *batch]),
        ("sweep", ["sweep", *batch, "--vary=tilt=20,25"]),
        ("feasibility", ["feasibility", "--kwp=200", "--annual-mwh=300", *parts]),
    ]
    for number, (name, words) in enumerate(runs):
        yield from _printed(name, [*words, "-o", number])
        for file in Path(str(number)).glob("[!.]*"):
            yield from (f"file {name} {file.name} {item}".strip() for item in ("", *_contents(file)))
    for words in (
        ["pitch", "--latitude=22", "--width=4", "--tilt=15", "--longitude=-80", "--timezone=-5"],
        ["tilt", "--weather=weather.csv", "--latitude=36"],
        ["adapt", "weather.csv", "weather.csv", "-o", "adapted.csv"],
        ["baseline", BILLS],
        ["inspect", dem, parcel, "weather.csv", BILLS],
    ):
        yield from _printed(words[0], words)


def _printed(name, words):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()):
        main([*map(str, words), "--json"])
    return (f"json {name} {key}" for key in _keys(json.loads(out.getvalue())))


def _keys(value, path=""):
    """Dotted. Under `config` and `optimum.settings` are settings, which have their own lines."""
    if isinstance(value, dict) and path not in ("config", "optimum.settings"):
        for key, item in value.items():
            yield from _keys(item, f"{path}.{key}" if path else key)
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        for item in value:
            yield from _keys(item, f"{path}[]")
    else:
        yield path


def _contents(file):
    if file.suffix == ".geojson":
        return gpd.read_file(file).columns.drop("geometry")
    if file.suffix == ".csv":
        names = pd.read_csv(file).columns
        return names.str.replace(r"^\d\d-\d\dT\d\d:\d\d$", "MM-DDThh:mm", regex=True)
    if file.suffix == ".gpkg":
        return pyogrio.list_layers(file)[:, 0]
    if file.suffix == ".dxf":
        drawn = ezdxf.readfile(file).modelspace()
        tags = [f"TABLES.{attribute.dxf.tag}" for attribute in drawn.query("INSERT").first.attribs]
        return [*{entity.dxf.layer for entity in drawn}, *tags]
    return ()


if __name__ == "__main__":
    print("\n".join(surface()))
