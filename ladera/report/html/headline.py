"""The top of the report: the site, its main figures, the verdict on shade, and warnings."""

from typing import NamedTuple

from ladera.report.html.parts import Summary
from ladera.report.text.wording import amount, area, counted, shade_cost
from ladera.results.faults import FAULTS

NAMED_TABLES = 30  # of each fault


class Heading(NamedTuple):
    kind: str
    name: str
    place: str


class Figure(NamedTuple):
    label: str
    value: str
    unit: str
    note: str


def heading(summary: Summary) -> Heading:
    site = summary["site"]
    latitude = site["latitude"]
    longitude = site["longitude"]
    place = f"{abs(latitude):.4f}° {'NS'[latitude < 0]}, {abs(longitude):.4f}° {'EW'[longitude < 0]}"
    kind = "Check of a solar layout" if "faults" in summary else "Solar layout study"
    return Heading(kind, site["name"], f"{area(site['area_ha'])} at {place}")


def figures(summary: Summary) -> list[Figure]:
    layout = summary["layout"]
    energy = summary["energy"]
    ratio = f"performance ratio {energy['performance_ratio']:.1%}"
    if energy["annual_mwh"] is None:
        mwh = energy["clear_sky_mwh"]
        annual = Figure("Clear-sky energy", amount(mwh), "MWh", "an upper limit for a year")
        specific = Figure("Clear-sky yield", amount(1000 * mwh / layout["dc_kwp"]), "kWh/kWp", ratio)
    else:
        annual = Figure("Annual energy", amount(energy["annual_mwh"]), "MWh", f"P90 {amount(energy['p90_mwh'])} MWh")
        specific = Figure("Yield", amount(energy["kwh_per_kwp"]), "kWh/kWp", ratio)
    groups = f"{counted(layout['rows'], 'row')}, {counted(layout['subsets'], 'subset')}"
    return [
        Figure("Capacity", amount(layout["dc_kwp"]), "kWp", counted(layout["modules"], "module")),
        annual,
        specific,
        Figure("Tables", f"{layout['tables']:,}", "", groups),
    ]


def verdict(summary: Summary) -> str | None:
    """Say how the layout fares under the shade rule. For shaded fixed tables, a warning says it instead."""
    if summary["shade"]["shaded_tables"]:
        return f"The {shade_cost(summary)}." if "backtracking" in summary else None
    return (
        f"Every table is shade-free {summary['shade']['rule']}, as checked in 3D against tables, obstacles and ground."
    )


def warnings(summary: Summary) -> list[str]:
    shade = summary["shade"]
    lines = []
    if shade["shaded_tables"] and "backtracking" not in summary:
        lines.append(
            f"Shade falls on {counted(shade['shaded_tables'], 'table')} at some time "
            f"{shade['rule']}. The worst has {shade['worst_fraction']:.1%} of its area shaded."
        )
    for fault, ids in summary.get("faults", {}).items():
        if ids:
            listed = ", ".join(map(str, ids[:NAMED_TABLES])) + (", …" if len(ids) > NAMED_TABLES else "")
            lines.append(f"{counted(len(ids), 'table')} {FAULTS[fault]}: {listed}")
    if summary["energy"]["annual_mwh"] is None:
        lines.append("No weather was given. Energy is for a cloudless year, and the real figure will be lower.")
    return [*lines, *summary["warnings"]]
