"""One config from its sources. In falling precedence: options, settings, the config file, equipment, defaults."""

import os
from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import TypeAlias, TypedDict

from ladera.config import FIELDS, Config
from ladera.electrical.generic import generic_values
from ladera.errors import InputError, warn
from ladera.io.read.config_file import read_config

PathLike: TypeAlias = str | os.PathLike[str]
Settings: TypeAlias = Mapping[str, object]


class ReadingOptions(TypedDict, total=False):
    """The settings for reading files that have a flag of their own."""

    dem_crs: str | None
    parcel_crs: str | None
    z_unit: str | None
    origin: Sequence[float] | str | None
    layer: Sequence[str] | str | None
    where: str | None
    skip_repairs: Sequence[str] | str | None


class Options(ReadingOptions, total=False):
    """The settings that have a flag of their own, and a keyword of the same name."""

    tilt: float | str | None
    azimuth: float | str | None
    design_hour: float | str | None
    design_day: str | None
    shade_angle: float | None
    setback: float | None
    spacing: str | None
    pitch: float | None
    gcr: float | None
    structure: str | None
    target_kwp: float | None
    grade: bool | None
    drainage: float | None
    gate: Sequence[float] | Sequence[Sequence[float]] | Sequence[str] | str | None
    connection: Sequence[float] | str | None
    output_crs: str | None
    export: Sequence[str] | str | None


ROOF_DEFAULTS = {
    "table.clearance_m": 0.1,
    "table.max_lift_m": 0,
    "layout.setback_m": 1,
    "layout.min_aisle_m": 0.6,
    "terrain.max_slope": 60,
    "terrain.reach_m": 0,
    "roads.width_m": 0,
}

FLAT_LOSSES = {"dc": "energy.wiring_loss", "ac": "energy.ac_loss"}
REPEATABLE = ("roads.gates", "input.layer", "input.skip_repairs")  # their keywords take a list of texts too

OPTION_KEYS = {
    "tilt": "layout.tilt",
    "azimuth": "layout.azimuth",
    "design_hour": "layout.design_hour",
    "design_day": "layout.design_day",
    "shade_angle": "layout.shade_angle",
    "setback": "layout.setback_m",
    "spacing": "layout.spacing",
    "pitch": "layout.pitch_m",
    "gcr": "layout.gcr",
    "structure": "layout.structure",
    "target_kwp": "layout.target_kwp",
    "grade": "grading.enabled",
    "drainage": "drainage.buffer_m",
    "gate": "roads.gates",
    "connection": "electrical.connection",
    "dem_crs": "input.dem_crs",
    "parcel_crs": "input.parcel_crs",
    "z_unit": "input.z_unit",
    "origin": "input.origin",
    "layer": "input.layer",
    "where": "input.where",
    "skip_repairs": "input.skip_repairs",
    "output_crs": "output.crs",
    "export": "output.export",
}


def load_config(
    file: PathLike | None = None, settings: Settings | None = None, options: Settings | None = None
) -> Config:
    """Read and check every setting."""
    return config_from(given_values(file, settings, options))


def given_values(file: PathLike | None, settings: Settings | None, options: Settings | None) -> dict[str, object]:
    """Collect what the user set, by key."""
    for name in options or {}:
        if name not in OPTION_KEYS:
            raise TypeError(f"unexpected keyword argument {name!r}; other settings go in settings={{...}}")
    flags = {OPTION_KEYS[name]: value for name, value in (options or {}).items() if value is not None}
    for key in REPEATABLE:
        items = flags.get(key)
        if isinstance(items, list | tuple) and all(isinstance(item, str) for item in items):
            flags[key] = ",".join(items)
    return {**(read_config(file) if file else {}), **(settings or {}), **flags}


def config_from(values: Settings) -> Config:
    """Lay the user's values over those that their equipment and their kind of site imply."""
    config = Config().updated(values)
    implied: dict[str, object] = dict(ROOF_DEFAULTS) if config.roof.height_m is not None else {}
    of_ground = (
        config.grading.enabled,
        config.drainage.buffer_m is not None,
        config.electrical.connection,
        config.roads.gates,
    )
    if config.roof.height_m is not None and any(of_ground):
        raise InputError(
            "A roof has no earthworks, streams or roads. Leave out --grade, --drainage, --gate and --connection."
        )
    if lengths := config.tracker.lengths:
        values = {**values, "tracker.modules_along": max(lengths)}
    if config.module.model or config.inverter.model:
        from ladera.io.read.equipment.lookup import equipment_settings  # it imports pvlib, which is slow

        implied |= equipment_settings(config.module.model, config.inverter.model)
    if "table.gap_m" in values:
        implied["tracker.end_gap_m"] = config.table.gap_m
    implied["energy.weather_albedo"] = "energy.albedo" not in values
    implied["electrical.computed_losses"] = [part for part, key in FLAT_LOSSES.items() if key not in values]
    config = Config().updated({**implied, **values})
    if config.electrical.connection and (generic := generic_values(config)):
        parts = " and ".join(dict.fromkeys(key.split(".")[0] for key in generic))
        warn(
            f"The wiring is for a generic {parts}, whose values are in summary.json. "
            "Set module.model and inverter.model for yours."
        )
        config = config.updated(
            {key: value for key, value in generic.items() if attrgetter(key)(config) == FIELDS[key].default}
        )
    return config
