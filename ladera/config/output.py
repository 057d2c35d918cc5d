"""Settings of the output folder."""

from dataclasses import dataclass

from ladera.config.schema import setting


@dataclass(frozen=True)
class OutputConfig:
    """What is written."""

    crs: str | None = setting(None, "The drawing's projected CRS. Unset: the survey's, else the site's UTM zone.")
