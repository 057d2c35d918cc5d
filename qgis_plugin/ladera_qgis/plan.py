"""Plan and Optimise."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any, Sequence

from qgis.core import QgsProcessingOutputFile, QgsProcessingOutputHtml, QgsProcessingOutputNumber

from . import loading
from .algorithm import Command
from .fields import Flag, FormField
from .site_fields import CONNECTION, DEM, EXPORT, GATE, GRADE, LAND, PARCEL, RACKS, ROWS, THE_REST, WEATHER

DESIGN = (*WEATHER, *RACKS, *LAND, GATE, CONNECTION, GRADE, *ROWS, EXPORT, *THE_REST)
NAMED_IN_LOG = 6


def summary_in(folder: Path) -> dict[str, Any]:
    return json.loads((folder / "summary.json").read_text("utf-8"))


def _what_was_read(account: dict[str, Any]) -> str:
    """Say in one line what a file served as, and how much of it was left out or repaired."""
    line = f"Read {account['file']} as {account['kind']}."
    for label, key in (("Left out", "left_out"), ("Repairs", "repairs")):
        names = list(dict.fromkeys(note["name"] for note in account[key]))
        if names:
            line += f" {label}: {'; '.join(names[:NAMED_IN_LOG])}{'; and more' * (len(names) > NAMED_IN_LOG)}."
    return line


class PlanAlgorithm(Command):
    NAME = "plan"
    TITLE = "Plan"
    HELP = (
        "Fits as many tables as it can inside a boundary, with no shade in the design window, and estimates their "
        "yield.\nOnly the terrain and the boundary are needed. A field that is left empty keeps its default; rest "
        "the pointer on one for help. With no weather, the yield is a ceiling under a clear sky.\n"
        "The layers arrive in one group. The output folder also holds the report, a DXF drawing and the pile list."
    )
    FIELDS: Sequence[FormField] = (DEM, PARCEL, *DESIGN)
    OUTPUTS: Sequence[tuple[Any, str, str]] = (
        (QgsProcessingOutputHtml, "REPORT", "Report"),
        (QgsProcessingOutputFile, "LAYOUT", "GeoPackage of all the layers"),
        (QgsProcessingOutputNumber, "TABLE_COUNT", "Tables"),
        (QgsProcessingOutputNumber, "DC_KWP", "Capacity, kWp"),
        (QgsProcessingOutputNumber, "ANNUAL_MWH", "Yield in a year, MWh; none without weather"),
    )
    LAST_FILE = "summary.json"

    def results(self, folder: Path) -> dict[str, Any]:
        summary = summary_in(folder)
        return {
            "REPORT": str(folder / "report.html"),
            "LAYOUT": str(folder / "layout.gpkg"),
            "TABLE_COUNT": summary["layout"]["tables"],
            "DC_KWP": summary["layout"]["dc_kwp"],
            "ANNUAL_MWH": summary["energy"]["annual_mwh"],
        }

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        results = super().processAlgorithm(parameters, context, feedback)
        for account in summary_in(Path(results["OUTPUT"])).get("inputs", []):
            feedback.pushInfo(_what_was_read(account))
        return results

    def load(self, folder: Path, project: Any) -> None:
        summary = summary_in(folder)
        loading.add_layout(project, f"{self.TITLE}: {summary['site']['name']}", folder)
        has_faults = any(summary.get("faults", {}).values())
        loading.announce(self.headline(summary), folder / "report.html", is_bad=has_faults)

    def headline(self, summary: dict[str, Any]) -> str:
        layout = summary["layout"]
        mwh = summary["energy"]["annual_mwh"]
        energy = "" if mwh is None else f", {mwh:,.0f} MWh a year"
        return f"{layout['tables']:,} tables, {layout['dc_kwp']:,.0f} kWp{energy}."


class OptimiseAlgorithm(PlanAlgorithm):
    NAME = "optimise"
    TITLE = "Optimise"
    HELP = (
        "Tries many tilts and spacings, and plans the design with the most energy, the best net present value (npv) or "
        "the least cost of energy (lcoe).\nThe last two need weather, and prices in a config file. A field that you "
        "fill in, such as the tilt, stays fixed. The output folder lists every design in designs.csv."
    )
    FIELDS = (
        DEM,
        PARCEL,
        Flag("GOAL", "Goal", kind="choice", choices=("energy", "npv", "lcoe")),
        Flag("MIN_YIELD_SHARE", "Least kWh/kWp, as a share of the default plan's", kind="float"),
        Flag("SHADE_FREE", "Allow no shade in the design window", kind="bool"),
        *DESIGN,
    )
