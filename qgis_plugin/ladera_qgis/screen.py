"""The algorithm that ranks many parcels."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingOutputFile

from . import loading
from .algorithm import Command
from .fields import Flag
from .map_fields import Outlines
from .site_fields import DEM, LAND, RACKS, ROWS, THE_REST, WEATHER


class ScreenAlgorithm(Command):
    NAME = "screen"
    TITLE = "Screen"
    HELP = (
        "Estimates what each of many parcels would hold and yield, and ranks them.\n"
        "The result is a layer of the parcels, with their own attributes, coloured by rank."
    )
    FIELDS = (
        DEM,
        Outlines("PARCELS", "Parcels", about="One feature for each parcel."),
        Flag("RANK", "Rank by (default: dc_kwp)", about="A column, such as kwp_per_ha, annual_mwh, npv or lcoe."),
        Flag("TOP", "Then plan this many of the best in full", kind="int"),
        *WEATHER,
        *RACKS,
        *LAND,
        Flag("FULL", "Plan every parcel in full", True, kind="bool"),
        Flag("WORKERS", "Processes (default: one a processor)", True, kind="int"),
        *ROWS,
        *THE_REST,
    )
    OUTPUTS = ((QgsProcessingOutputFile, "RANKED", "Ranked parcels"), (QgsProcessingOutputFile, "TABLE", "As a table"))
    LAST_FILE = "screen.csv"

    def results(self, folder: Path) -> dict[str, Any]:
        return {"RANKED": str(folder / "screen.geojson"), "TABLE": str(folder / "screen.csv")}

    def load(self, folder: Path, project: Any) -> None:
        loading.add_ranking(project, self.TITLE, folder / "screen.geojson")
        loading.announce("The parcels are ranked. Their figures are in the attribute table.")
