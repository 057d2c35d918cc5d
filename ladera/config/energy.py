"""Settings of the yield model."""

from dataclasses import dataclass

from ladera.config.schema import setting


@dataclass(frozen=True)
class EnergyConfig:
    """The yield model."""

    albedo: tuple[float, ...] = setting((0.2,), "Ground reflectance: one value, or twelve.", 0, 1)
