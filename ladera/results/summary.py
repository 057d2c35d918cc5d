"""A result's figures, as `summary.json` holds them."""

import dataclasses
import math
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
import shapely

from ladera.config import FIELDS, Config
from ladera.energy.result import Yield
from ladera.results.result import Result
from ladera.version import FORMAT_VERSION, __version__

SIGNIFICANT_DIGITS = 10  # enough for a loss chain to multiply out, and short of the noise in a float


def summary_of(result: Result) -> dict[str, Any]:
    site = result.site
    layout = result.layout
    drainage = result.land.drainage
    summary = {
        "format_version": FORMAT_VERSION,
        "ladera_version": __version__,
        "warnings": result.warnings,
        "site": {
            "name": site.name,
            "latitude": site.frame.latitude,
            "longitude": site.frame.longitude,
            "area_ha": site.parcel.area / 1e4,
            "surface": site.surface.name,
            "usable_ha": result.land_use.usable_ha,
            "land_ha": result.land_use.hectares,
        },
        "layout": _layout(result),
        "shade": {
            "rule": result.rule.description,
            "design_hour": result.config.layout.design_hour,
            "worst_beam_shade_loss": result.energy.table_beam_shade.max(),
            "worst_fraction": layout.shade.fraction.max(),
            "shaded_tables": layout.shade.shaded.sum(),
        },
        "drainage": {
            "watercourse_m": shapely.length(shapely.intersection(drainage.lines, site.parcel)).sum(),
            "hollows": len(drainage.hollows),
            "tables_in_water": result.in_water.sum(),
        },
        "works": _works(result),
        "energy": result.energy.summary(),
        **result.appraisal.summary(),
    }
    if result.backtracking:
        summary["backtracking"] = {name: _backtracking(energy) for name, energy in result.backtracking.items()}
    if result.comparison is not None:
        summary["comparison"] = result.comparison.to_dict("records")
    if result.rule_cost:
        summary["rule_cost"] = result.rule_cost.summary()
    if result.optimum:
        summary["optimum"] = result.optimum.summary()
    return json_ready(summary | {"config": settings_of(result.config)})


def settings_of(config: Config) -> dict[str, dict[str, Any]]:
    """List every setting, by section. A file is named without its folder, since a summary is passed on to others."""
    sections = dataclasses.asdict(config)
    for key, field in FIELDS.items():
        section, name = key.split(".")
        value = sections[section][name]
        # A model may instead be a CEC name, with slashes of its own.
        if value and field.metadata["path"] and (name != "model" or value.lower().endswith((".pan", ".ond"))):
            sections[section][name] = PureWindowsPath(value).name  # which takes both kinds of slash
    return sections


def _backtracking(energy: Yield) -> dict[str, Any]:
    figures = energy.summary()
    return {
        "annual_mwh": figures["annual_mwh"],
        "clear_sky_mwh": figures["clear_sky_mwh"],
        "beam_shade_loss": energy.losses["beam_shade"],
    }


def _layout(result: Result) -> dict[str, Any]:
    layout = result.layout
    tables = result.layout.tables
    spaced = np.isfinite(tables.pitch_m)
    pitches = tables.pitch_m[spaced] if spaced.any() else np.array([np.nan])
    return {
        "tables": len(tables),
        "short_tables": (tables.modules < tables.modules.max()).sum(),
        "modules": tables.modules.sum(),
        "dc_kwp": result.table_kwp.sum(),
        "fields": result.table_fields.max(),
        "subsets": tables.subset.max(),
        "rows": tables.row.max(),
        "gcr": layout.cover_m / np.median(pitches),
        "pitch_m": {"min": pitches.min(), "median": np.median(pitches), "max": pitches.max()},
        "lifted_tables": (tables.lift_m >= 0.01).sum(),
        "repair": {"moved": layout.moved, "dropped": layout.dropped},
    }


def _works(result: Result) -> dict[str, Any]:
    piles = result.piles
    roads = result.layout.works.roads
    earthworks = result.layout.earthworks
    cut_m3, fill_m3 = result.cut_and_fill_m3
    steep_m = result.road_grades[1].sum()
    graded_road_m = 0
    if earthworks:
        _, steep_before_m = roads.grades(result.site.ground, result.config.roads.max_slope)
        graded_road_m = max(steep_before_m.sum() - steep_m, 0)
    return {
        "piles": len(piles.table),
        "reveal_m": {"min": np.fmin.reduce(piles.reveal_m), "max": np.fmax.reduce(piles.reveal_m)},
        "allowed_reveal_m": dict(zip(("min", "max"), piles.allowed_m, strict=True)),
        "piles_out_of_range": np.count_nonzero(piles.change_m),
        "piles_by_length": [{"up_to_m": metres, "piles": count} for metres, count in piles.length_classes().items()],
        "cut_m3": cut_m3,
        "fill_m3": fill_m3,
        "balance_m3": cut_m3 - fill_m3,
        "disturbed_ha": earthworks.disturbed_m2 / 1e4 if earthworks else None,
        "road_m": shapely.length(roads.lines).sum(),
        "steep_road_m": steep_m,
        "graded_road_m": graded_road_m,
        "culverts": len(result.culverts[0]),
        "crossings": len(result.crossings),
        "fence_m": shapely.length(result.layout.works.fence).sum(),
        "gates": len(result.layout.works.gates),
    }


def json_ready(value: Any) -> Any:
    """Convert to plain lists, dicts and numbers. NaN and infinity become None."""
    if isinstance(value, dict):
        return {key: json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [json_ready(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return float(f"{value:.{SIGNIFICANT_DIGITS}g}") if math.isfinite(value) else None
    return value
