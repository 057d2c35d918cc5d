"""What the manual's pages show, and a folder with the files that they name."""

import re
import shlex
import shutil
import textwrap
import zipfile
from pathlib import Path

import ezdxf
import geopandas as gpd
import numpy as np
import shapely

import ladera
from tests.io.read.equipment.samples import PAN
from tests.io.read.weather.files import epw, hourly

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
UTM = 32617
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$|(?<=\n\n)((?: {4}[^\n]*\n)+)", re.MULTILINE | re.DOTALL)


def blocks(page):
    """The language and the text of each code block. An indented one counts as shell."""
    for language, fenced, indented in BLOCK.findall(page.read_text(encoding="utf-8")):
        yield (language or "sh"), fenced or textwrap.dedent(indented)


def commands(text):
    """The arguments of each `ladera` command in a shell block. Flags shown alone are given to a plan."""
    for line in text.replace("\\\n", " ").splitlines():
        if line.startswith("ladera "):
            yield shlex.split(line, comments=True)[1:]
        elif line.startswith("--"):
            yield ["plan", "dem.tif", "parcel.kml", *shlex.split(line, comments=True)]


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def furnish(folder):
    """The examples, the sample site with small parcels, and a file for each name that stands for a user's own."""
    shutil.copytree(ROOT / "examples", folder / "examples")
    sample = shutil.copytree(ROOT / "sample_dem", folder / "sample_dem")
    parcel, _ = (_shrunk(sample / name, share) for name, share in (("parcel.geojson", 0.25), ("plots.geojson", 0.4)))
    shutil.copy(sample / "dem.tif", folder)
    _write_shapes(folder, parcel)
    _write_weather(folder)
    (folder / "ET-M772BH550GL.PAN").write_text(PAN, encoding="utf-8")

    plan = ladera.plan(folder / "dem.tif", parcel, spacing="uniform", tilt=20)
    plan.write(folder / "ladera-out")
    drawing = ezdxf.new(units=ezdxf.units.M)
    for table in plan.tables.to_crs(UTM).geometry:
        drawing.modelspace().add_lwpolyline(shapely.get_coordinates(table)[:4], close=True, dxfattribs={"layer": "PV"})
    drawing.saveas(folder / "theirs.dxf")


def _shrunk(file, share):
    parcels = gpd.read_file(file).to_crs(UTM)
    parcels.geometry = parcels.scale(share, share)
    parcels.to_crs(4326).to_file(file)
    return parcels


def _write_shapes(folder, parcel):
    for name in ("parcel.kml", "fence.kml"):
        parcel.to_crs(4326).to_file(folder / name, driver="KML")
    with zipfile.ZipFile(folder / "parcel.kmz", "w") as archive:
        archive.write(folder / "parcel.kml", "doc.kml")
    parcel.assign(owner="Town", lot=13).to_file(folder / "cadastre.gpkg", layer="parcels")
    west, south, east, north = parcel.total_bounds
    stream = shapely.LineString([(west, south), (east, south)])
    gpd.GeoDataFrame({"kind": ["river"]}, geometry=[stream], crs=UTM).to_file(folder / "streams.shp")
    tree = gpd.GeoSeries([shapely.Point(west, north)], crs=UTM).to_crs(4326)[0]
    (folder / "trees.csv").write_text(f"longitude,latitude,height_m\n{tree.x},{tree.y},12\n")


def _write_weather(folder):
    year = hourly()
    (folder / "site.epw").write_text(epw(year))
    year.to_csv(folder / "station.csv")
    year.assign(ghi=np.minimum(1.08 * year["ghi"], 1000)).to_csv(folder / "satellite.csv")
