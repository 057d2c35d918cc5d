"""The algorithm that downloads terrain."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingOutputFile

from . import loading
from .algorithm import Command
from .fields import Flag
from .site_fields import PARCEL

# By `bare_earth` in source.json.
CAUTIONS = {
    True: "",
    False: " It holds trees and roofs, and serves for screening only.",
    None: " It may hold trees and roofs: see the warnings in the log.",
}


class FetchAlgorithm(Command):
    NAME = "fetch"
    TITLE = "Get terrain"
    HELP = (
        "Downloads the terrain around a boundary, out to the horizon. <b>The services that are asked learn where the "
        "site is.</b>\nIt takes USGS 3DEP in the United States, a national model from Mapterhorn where there is one, "
        "and else Copernicus.\nCopernicus has a height every 30 m, and holds trees and roofs: it serves for "
        "screening only."
    )
    FIELDS = (
        PARCEL,
        Flag("SOURCE", "Source", kind="choice", choices=("auto", "3dep", "mapterhorn", "copernicus")),
        Flag("WEATHER", "Also save a typical year of weather, from PVGIS", kind="bool"),
    )
    OUTPUTS = ((QgsProcessingOutputFile, "DEM", "Terrain"), (QgsProcessingOutputFile, "WEATHER_FILE", "Weather"))
    LAST_FILE = "source.json"

    def results(self, folder: Path) -> dict[str, Any]:
        weather = folder / "weather.json"
        return {"DEM": str(folder / "dem.tif"), "WEATHER_FILE": str(weather) if weather.exists() else None}

    def load(self, folder: Path, project: Any) -> None:
        about = json.loads((folder / "source.json").read_text("utf-8"))
        title = f"{about['source']}, {about['resolution_m']:g} m"
        loading.add_terrain(project, title, folder / "dem.tif", about["credit"])
        loading.announce(f"{title}.{CAUTIONS[about['bare_earth']]}")
