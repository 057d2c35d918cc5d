"""Settings of the output folder."""

from dataclasses import dataclass

from ladera.config.schema import setting
from ladera.errors import InputError

EXPORTS = ("kmz", "gltf", "pvc", "pvc2", "rasters", "hourly")


@dataclass(frozen=True)
class OutputConfig:
    """What is written."""

    crs: str | None = setting(
        None, "Projected CRS of the drawing, the GeoPackage and the piles. Unset: the survey's, else the UTM zone."
    )
    export: tuple[str, ...] = setting((), f"Further files to write, of: {', '.join(EXPORTS)}.")

    def __post_init__(self) -> None:
        names = [name.strip("'\" ").lower() for item in self.export for name in item.split(",")]
        if unknown := [name for name in names if name not in EXPORTS]:
            raise InputError(f"{unknown[0][:60]!r} is not an export. Give --export any of {', '.join(EXPORTS)}.")
        object.__setattr__(self, "export", tuple(name for name in EXPORTS if name in names))
