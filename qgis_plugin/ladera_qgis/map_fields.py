"""The fields that take the project's layers, or a point on the map."""

from __future__ import annotations

import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingException,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
)

from .enums import ANY_SHAPES, LINES, POINTS, POLYGONS
from .fields import Flag, FormField, advanced, number
from .form import Form, file_of

PLAN_FILES = ("summary.json", "graded.tif", "*.geojson")  # what a check takes from the plan beside its tables


class TerrainField(FormField):
    def arguments(self, form: Form) -> list[str]:
        layer = form.get("RasterLayer", self.name)
        file = file_of(layer) if layer and layer.providerType() == "gdal" else None
        if file is None:
            name = layer.name() if layer else "The terrain"
            raise QgsProcessingException(f"{name} is not a raster on disk. Export it as a GeoTIFF, or run Get terrain.")
        words = [str(file)]
        if surroundings := _fetched_with(layer, "surroundings.tif"):
            words.append(str(surroundings))
        if layer.crs().isValid() and layer.crs() != layer.dataProvider().crs():  # the user set it in QGIS
            is_standard = layer.crs().authid().startswith("EPSG:")
            system = layer.crs().authid() if is_standard else layer.crs().toWkt()
            words.append(f"--dem-crs={system}")
        return words

    def _made(self) -> list[Any]:
        return [QgsProcessingParameterRasterLayer(self.name, self.label)]


class WeatherField(Flag):
    """This field takes a weather file. Left empty, it gives the year that Get terrain saved with the terrain."""

    def arguments(self, form: Form) -> list[str]:
        if form.has(self.name) or form.has("GHI"):
            return super().arguments(form)
        saved = _fetched_with(form.get("RasterLayer", "DEM"), "weather.json")
        return [f"--weather={saved}"] if saved else []


@dataclass(frozen=True)
class Outlines(FormField):
    flag: str = ""  # with a flag it is optional

    def arguments(self, form: Form) -> list[str]:
        if self.flag and not form.has(self.name):
            return []
        file = form.saved(form.source(self.name))
        return [f"{self.flag}={file}" if self.flag else str(file)]

    def _made(self) -> list[Any]:
        return [QgsProcessingParameterFeatureSource(self.name, self.label, [POLYGONS, LINES], optional=bool(self.flag))]


class TablesField(Outlines):
    """This field takes the tables to check. It copies their plan's files too, so the check has that plan's settings."""

    def arguments(self, form: Form) -> list[str]:
        file = form.saved(form.source(self.name))
        original = form.file_behind(self.name)
        if original and original.with_name("summary.json").is_file():
            for pattern in PLAN_FILES:
                for beside in original.parent.glob(pattern):
                    shutil.copyfile(beside, file.with_name(beside.name))
        return [str(file)]


@dataclass(frozen=True)
class Constraints(FormField):
    """This field takes layers of exclusions or obstacles, and their default buffer or height in metres."""

    size_label: str = ""

    def arguments(self, form: Form) -> list[str]:
        sources = []
        if form.has(self.name):
            sources.append(form.source(self.name))
        if form.has(f"MORE_{self.name}"):
            sources += form.get("LayerList", f"MORE_{self.name}")
        size = ""
        if form.has(f"{self.name}_M"):
            size_m = form.get("Double", f"{self.name}_M")
            size = f":{size_m:f}"
        return [f"--{self.name.lower()}={form.saved(source)}{size}" for source in sources]

    def _made(self) -> list[Any]:
        more = QgsProcessingParameterMultipleLayers(
            f"MORE_{self.name}", f"{self.label}: more layers", ANY_SHAPES, optional=True
        )
        return [
            QgsProcessingParameterFeatureSource(self.name, self.label, [ANY_SHAPES], optional=True),
            number(f"{self.name}_M", self.size_label),
            advanced(more),
        ]


@dataclass(frozen=True)
class Place(FormField):
    """This field takes a setting that is a point. If the setting may have several, it also takes a layer of them."""

    key: str = ""
    more_label: str = ""

    def arguments(self, form: Form) -> list[str]:
        places = [form.place(self.name)] if form.has(self.name) else []
        if form.has(f"MORE_{self.name}"):
            places += form.places(f"MORE_{self.name}")
        return [f"--set={self.key}={','.join(places)}"] if places else []

    def _made(self) -> list[Any]:
        made = [QgsProcessingParameterPoint(self.name, self.label, optional=True)]
        if self.more_label:
            more = QgsProcessingParameterFeatureSource(f"MORE_{self.name}", self.more_label, [POINTS], optional=True)
            made.append(advanced(more))
        return made

    def _about(self) -> str:
        return f"{self.about} It sets {self.key}."


def _fetched_with(terrain: Any, name: str) -> Path | None:
    """Return the named file, if Get terrain saved one along with this layer."""
    file = file_of(terrain)
    if file is None or file.name != "dem.tif" or not file.with_name("source.json").is_file():
        return None
    beside = file.with_name(name)
    return beside if beside.is_file() else None
