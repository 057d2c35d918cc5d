"""Warnings for settings that were given, but that the other settings leave with no effect."""

from collections.abc import Mapping, Sequence
from operator import attrgetter

from ladera.config import FIELDS, Config
from ladera.config.design import SHADE_FREE_SPACINGS
from ladera.errors import warn
from ladera.structures.kinds import STRUCTURES
from ladera.study.settings import OPTION_KEYS

FLAGS = {key: "--" + name.replace("_", "-") for name, key in OPTION_KEYS.items()}
PLACING_ONLY = ("layout.spacing", "layout.target_kwp", "layout.min_subset_tables", "table.half_tables")
COLLECTION = [
    f"electrical.{start}" for start in ("station_", "lv_", "mv_", "max_voltage", "transformer_", "conductor_")
]
NEED_A_WEATHER_FILE = ("energy.utc_offset_h", "energy.time_stamp", "energy.columns")


def warn_of_unused(
    given: Mapping[str, object], configs: Sequence[Config], has_weather_file: bool, places_rows: bool = True
) -> None:
    """Warn of each given setting that differs from its default, and has no effect in any of the configs."""
    reasons = [_reasons(config, has_weather_file, places_rows) for config in configs]
    for key in given:
        found = [next((why for start, why in each.items() if key.startswith(start)), None) for each in reasons]
        if all(found) and any(attrgetter(key)(config) != FIELDS[key].default for config in configs):
            warn(f"{FLAGS.get(key, key)} has no effect {found[0]}.")


def _reasons(config: Config, has_weather_file: bool, places_rows: bool) -> dict[str, str]:
    """List why settings have no effect, by key or by the start of their keys."""
    layout = config.layout
    faiman = config.energy.temperature_model == "faiman"
    imposed = bool(layout.pitch_m or layout.gcr)
    rules: list[tuple[bool, Sequence[str], str]] = [
        (True, STRUCTURES[layout.structure].unused_settings, f"with --structure {layout.structure}"),
        (not places_rows, PLACING_ONLY, "on tables that are already placed"),
        (bool(layout.shade_angle), ["layout.design_"], "with --shade-angle"),
        (imposed, ["layout.spacing"], "with --pitch or --gcr"),
        (
            places_rows and (imposed or layout.spacing not in SHADE_FREE_SPACINGS),
            ["table.max_lift_m"],
            "unless the spacing is shade-free",
        ),
        (not config.grading.enabled, ["grading."], "without --grade"),
        (not config.tracker.max_bend, ["tracker.max_total_bend"], "without tracker.max_bend"),
        (
            bool(config.tracker.lengths) and STRUCTURES[layout.structure].moves,
            ["tracker.modules_along", "table.half_tables"],
            "with tracker.lengths",
        ),
        (not config.electrical.connection, COLLECTION, "without --connection"),
        (
            not config.roads.width_m,
            ["roads.max_", "roads.kwp_", "roads.verge_m", "roads.keep_steep", "roads.gates"],
            "with no roads",
        ),
        (config.roof.height_m is None, ["roof.parapet_m"], "without roof.height_m"),
        (not config.roof.slope, ["roof.aspect"], "without roof.slope"),
        (faiman, ["energy.ross_k"], "unless energy.temperature_model is ross"),
        (not faiman, ["energy.faiman_"], "unless energy.temperature_model is faiman"),
        (not (config.demand.profile or config.demand.bills), ["demand.columns"], "without a profile or bills"),
        (not has_weather_file, NEED_A_WEATHER_FILE, "without --weather"),
    ]
    return {start: why for applies, starts, why in reversed(rules) if applies for start in starts}
