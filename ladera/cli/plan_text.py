"""A plan's summary, for the terminal."""

import argparse
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ladera.cli.flags import print_json, print_warnings
from ladera.cli.progress_bar import progress_bar
from ladera.cli.warm_up import warm_up
from ladera.io.write.markup import printable
from ladera.report.text.appraisal import feasibility_sections
from ladera.report.text.trade_off import optimum_in_words, rule_cost_in_words
from ladera.report.text.wording import area, area_unit, counted, shade_cost, span
from ladera.runtime.progress import stage
from ladera.runtime.second_process import second_process
from ladera.terrain.surface import SURFACES

if TYPE_CHECKING:
    from ladera.api.plan_result import Plan


def run_and_write(make: Callable[[], "Plan"], args: argparse.Namespace) -> tuple[dict[str, Any], Path]:
    """Make a plan and write it, under one progress bar, and then show it. Returns its summary and its folder."""
    with progress_bar(), second_process(warm_up) if args.is_command else nullcontext():
        with stage(None, 0.8):
            plan = make()
        with stage(None, 0.2):
            folder = plan.write(args.output)
    show_plan(plan.summary, folder, args.json)
    return plan.summary, folder


def show_plan(summary: dict[str, Any], folder: Path, as_json: bool) -> None:
    print_warnings(summary["warnings"])
    if as_json:
        print_json(summary)
        return
    site = summary["site"]
    print(f"{printable(site['name'])}: {area(site['area_ha'])} at {site['latitude']:.4f}, {site['longitude']:.4f}")
    for label, text in _lines(summary):
        print(f"  {label:<10}{text}")
    if "comparison" in summary:
        print(f"\n  {'spacing':<15}{'tables':>8}{'kWp':>10}{'shaded':>8}{'MWh':>10}{'kWh/kWp':>9}")
        for row in summary["comparison"]:
            mwh = row["annual_mwh"] or row["clear_sky_mwh"]
            print(
                f"  {row['spacing']:<15}{row['tables']:>8,}{row['dc_kwp']:>10,.0f}{row['shaded_tables']:>8,}"
                f"{mwh:>10,.0f}{1000 * mwh / row['dc_kwp']:>9,.0f}"
            )
    print_feasibility(summary)
    if "optimum" in summary:
        _print_section("Optimum", optimum_in_words(summary))
    print(f"Written to {folder}. Open {folder / 'report.html'} to see it.")


def print_feasibility(summary: dict[str, Any]) -> None:
    for title, lines in feasibility_sections(summary).values():
        _print_section(title, lines)


def _print_section(title: str, lines: list[tuple[str, str]]) -> None:
    print(title)
    for label, text in lines:
        print(f"  {label:<20}{text}")


def _lines(summary: dict[str, Any]) -> list[tuple[str, str]]:
    layout, shade, works, energy = (summary[key] for key in ("layout", "shade", "works", "energy"))
    design = summary["config"]["layout"]
    pitch = layout["pitch_m"]
    repair = layout["repair"]
    tables = counted(layout["tables"], "table")
    subsets = counted(layout["subsets"], "subset")
    short = f" ({layout['short_tables']:,} short)" if layout["short_tables"] else ""
    tilt = f", tilt {design['tilt']:.3g}°" if design["tilt"] else ""
    rows = f"{design['structure']}{tilt}, azimuth {design['azimuth']:.4g}°"
    if pitch["median"]:
        rows += f"; pitch {span(pitch['min'], pitch['max'])} m, ground cover {layout['gcr']:.2f}"
    window = shade["rule"]
    shaded = f"{counted(shade['shaded_tables'], 'table')} shaded" if shade["shaded_tables"] else "shade-free"
    by_rule = f"{shaded} {window}; worst table {shade['worst_fraction']:.2%}"
    unit, per_ha, places = area_unit(summary["site"]["area_ha"])
    land = {use.replace("_", " "): round(ha * per_ha, places) for use, ha in summary["site"]["land_ha"].items()}
    surface = SURFACES[summary["site"]["surface"]]
    groundworks = (
        f"{works['road_m']:,.0f} m of road, {works['cut_m3']:,.0f} m³ of cut, {works['fill_m3']:,.0f} m³ of fill"
    )
    lines = [
        ("capacity", f"{layout['dc_kwp']:,.1f} kWp: {tables}{short} in {subsets}"),
        ("rows", rows),
        ("shade", shade_cost(summary) if "backtracking" in summary else by_rule),
        *([("repair", f"{repair['moved']:,} moved, {repair['dropped']:,} dropped")] if any(repair.values()) else []),
        (f"area, {unit}", ", ".join(f"{use} {size:,.{places}f}" for use, size in land.items() if size)),
        ("works", counted(works["piles"], surface.support) + (f", {groundworks}" if surface.is_terrain else "")),
    ]
    if works["fence_m"]:
        gates = counted(works["gates"], "gate")
        culverts = counted(works["culverts"], "culvert")
        lines.append(("site", f"{works['fence_m']:,.0f} m of fence, {gates}, {culverts}"))
    if "stations" in (wiring := summary.get("electrical", {})):
        trenches = f"{wiring['lv_trench_m']:,.0f} m of low-voltage trench and {wiring['mv_trench_m']:,.0f} m of medium"
        lines.append(("cables", f"{counted(wiring['stations'], 'station')}, {trenches}"))
    if energy["annual_mwh"] is None:
        lines.append(("yield", f"a ceiling of {energy['clear_sky_mwh']:,.1f} MWh a year, under a clear sky"))
        lines.append(("", "for a real figure, add --weather FILE, --weather pvgis or --ghi KWH_M2"))
    else:
        figures = f"{energy['annual_mwh']:,.1f} MWh a year (P90 {energy['p90_mwh']:,.1f})"
        figures += f", {energy['kwh_per_kwp']:,.0f} kWh/kWp"
        lines.append(("yield", f"{figures}, performance ratio {energy['performance_ratio']:.3f}"))
    if "backtracking" in summary:
        controls = (
            f"{name} {each['annual_mwh'] or each['clear_sky_mwh']:,.1f} MWh"
            for name, each in summary["backtracking"].items()
        )
        lines.append(("controls", ", ".join(controls)))
    if "rule_cost" in summary and "optimum" not in summary:
        lines.append(("trade-off", rule_cost_in_words(summary["rule_cost"])))
    return lines
