"""The algorithm that checks drawn or edited tables."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingOutputNumber

from .fields import Flag
from .map_fields import Outlines, TablesField
from .plan import PlanAlgorithm, summary_in
from .site_fields import CONNECTION, DEM, EXPORT, GRADE, LAND, RACKS, THE_REST, WEATHER


class CheckAlgorithm(PlanAlgorithm):
    NAME = "check"
    TITLE = "Check"
    HELP = (
        "Finds the tables that are shaded, overlap, stand too low or are out of bounds, and estimates the yield. "
        "It moves nothing.\nGive it the tables layer of a plan that you have edited; the edits need not be saved. "
        "It keeps that plan's settings and boundary, unless you fill in others. Give the weather again.\n"
        "Rectangles that were drawn elsewhere will do too."
    )
    FIELDS = (
        DEM,
        TablesField("TABLES", "Tables", about="A rectangle for each table."),
        Flag("RESEAT", "Set moved tables on the ground again", about="Else they keep their old heights.", kind="bool"),
        Outlines("PARCEL", "Boundary", about="Without one, that of the tables' own plan.", flag="--parcel"),
        *WEATHER,
        *RACKS,
        *LAND,
        CONNECTION,
        GRADE,
        EXPORT,
        *THE_REST,
    )
    OUTPUTS = (*PlanAlgorithm.OUTPUTS, (QgsProcessingOutputNumber, "FAULTY_TABLES", "Tables with a fault"))

    def results(self, folder: Path) -> dict[str, Any]:
        tables_by_fault = summary_in(folder)["faults"]
        faulty: set[int] = set().union(*tables_by_fault.values())
        return {**super().results(folder), "FAULTY_TABLES": len(faulty)}

    def headline(self, summary: dict[str, Any]) -> str:
        counts = [f"{len(tables):,} {fault.replace('_', ' ')}" for fault, tables in summary["faults"].items() if tables]
        verdict = f"Faults: {', '.join(counts)}." if counts else "No faults."
        return f"{verdict} {super().headline(summary)}"
