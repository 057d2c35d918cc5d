"""Settings of the yield model."""

from dataclasses import dataclass
from typing import Literal

from ladera.config.schema import setting
from ladera.errors import InputError

Decomposition = Literal["dirint", "engerer2"]


@dataclass(frozen=True)
class EnergyConfig:
    """The weather file, the yield model and its losses. Losses and uncertainties are fractions."""

    utc_offset_h: float | None = setting(None, "Hours by which the weather file's clock is ahead of UTC.", -12, 14)
    time_stamp: Literal["start", "middle", "end"] | None = setting(
        None, "The part of its step that a time stamp marks."
    )
    columns: str | None = setting(
        None, "The columns of the weather file, with a unit where it is not the usual one: ghi=B+D,temp_air=T (0.1 C)."
    )
    air_temperature_c: float = setting(20.0, "Mean air temperature, for weather that has none.", -40, 45)
    horizon_file: str | None = setting(None, "Azimuths and elevations, in place of the DEM's horizon.", path=True)
    decomposition: Decomposition = setting("dirint", "How GHI is split into beam and diffuse, if it comes alone.")
    sky_model: Literal["perez", "isotropic"] = setting("perez", "How diffuse light is spread over the sky.")
    albedo: tuple[float, ...] = setting((0.2,), "Ground reflectance: one value, or twelve.", 0, 1)
    weather_albedo: bool = setting(True, "Use the weather file's albedo. Off if energy.albedo is given.")
    temperature_model: Literal["faiman", "ross"] = setting("faiman", "The model of cell temperature.")
    faiman_u0: float = setting(25.0, "Heat loss in still air, W/m² per °C.", 5, 100)
    faiman_u1: float = setting(6.84, "Further heat loss per m/s of wind at the modules.", 0, 30)
    ross_k: float = setting(0.0208, "Warming in °C per W/m²: 0.0208 on open racks, 0.034 close to a roof.", 0, 0.1)
    soiling_loss: tuple[float, ...] = setting((0.02,), "Light lost to dirt and snow: one value, or twelve.", 0, 1)
    mismatch_loss: float = setting(0.02, "Loss to module mismatch and light-induced degradation.", 0, 0.5)
    wiring_loss: float = setting(0.02, "Loss in DC cables.", 0, 0.5)
    ac_loss: float = setting(0.01, "Loss after the inverter: cables, transformer and downtime.", 0, 0.5)
    export_limit_kw: float | None = setting(
        None, "The most that the grid takes. Output beyond this and the site's own demand is lost.", 0, 1e8
    )
    weather_uncertainty: float = setting(0.04, "Standard uncertainty of the long-term irradiation.", 0, 0.3)
    model_uncertainty: float = setting(0.035, "Standard uncertainty of the model and its losses.", 0, 0.3)
    year_variability: float = setting(0.04, "Standard deviation of one year's yield.", 0, 0.3)

    def __post_init__(self) -> None:
        for name in ("albedo", "soiling_loss"):
            count = len(getattr(self, name))
            if count not in (1, 12):
                raise InputError(f"energy.{name} has {count} values. Give one, or twelve from January to December.")
