"""The settings once a site has settled every `auto`, `best` and `edge`."""

from dataclasses import dataclass, field
from typing import Any

from ladera.config import Config
from ladera.config.design import LayoutConfig


@dataclass(frozen=True)
class ResolvedLayout(LayoutConfig):
    tilt: float = 0.0
    azimuth: float = 180.0
    design_hour: float = 9.0
    design_day: str = "solstice"


@dataclass(frozen=True)
class ResolvedConfig(Config):
    layout: ResolvedLayout = field(default_factory=ResolvedLayout)

    @classmethod
    def of(cls, config: Config, layout: LayoutConfig) -> "ResolvedConfig":
        """Combine settings with a `layout` in which the tilt, azimuth and design hour are numbers."""
        sections: dict[str, Any] = vars(config) | {"layout": ResolvedLayout(**vars(layout))}
        return cls(**sections)
