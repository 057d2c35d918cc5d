"""A filled-in form, with its layers as files that Ladera can read."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

from .enums import EVEN_INVALID

# A pasted feature repeats its `fid`, and Ladera would take the values of `layer` for several layers.
LEFT_OUT = ("fid", "layer", "geom")
UNFIT_IN_A_NAME = r'[\\/:*?"<>|#\x00-\x1f]'


class Form:
    def __init__(self, algorithm: Any, values: dict[str, Any], context: Any, scratch: Path) -> None:
        self._algorithm = algorithm
        self._values = values
        self._context = context
        self._scratch = scratch

    def has(self, name: str) -> bool:
        """Say whether a field is filled in. A zero counts as a value."""
        value = self._values.get(name)
        if isinstance(value, (str, list, type(NULL))):
            return bool(value)
        return value is not None

    def get(self, kind: str, name: str) -> Any:
        """Return a field's value. The kind names QGIS's method: "Double" calls `parameterAsDouble`."""
        return getattr(self._algorithm, f"parameterAs{kind}")(self._values, name, self._context)

    def source(self, name: str) -> Any:
        source = self.get("Source", name)
        if source is None:
            raise QgsProcessingException(self._algorithm.invalidSourceError(self._values, name))
        return source

    def file_behind(self, name: str) -> Path | None:
        """Return the file of the layer that a field's features come from, even if only some are selected."""
        value = self._values[name]
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source
        layer = self._algorithm.parameterAsVectorLayer({name: value}, name, self._context)
        return file_of(layer) if layer else None

    def saved(self, source: Any) -> Path:
        """Save the features to a GeoPackage as QGIS has them now, with any selection, filter and unsaved edits."""
        name = re.sub(UNFIT_IN_A_NAME, "_", source.sourceName()).strip(" .")[:60] or "layer"
        file = Path(tempfile.mkdtemp(dir=self._scratch), f"{name}.gpkg")
        fields = QgsFields()
        for field in source.fields():
            if field.name().lower() not in LEFT_OUT:
                fields.append(field)
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = "GPKG"
        options.fileEncoding = "UTF-8"
        options.layerName = "shapes"
        kind = QgsWkbTypes.dropM(QgsWkbTypes.linearType(source.wkbType()))
        transforms = self._context.transformContext()
        writer = QgsVectorFileWriter.create(str(file), fields, kind, source.sourceCrs(), transforms, options)
        written = [writer.addFeature(_copy(feature, fields)) for feature in _features(source)]
        complaint = writer.errorMessage()
        del writer  # which closes the file
        if not written:
            raise QgsProcessingException(
                f"{source.sourceName()} has no features, or none is selected. Draw or select one."
            )
        if not all(written):
            raise QgsProcessingException(f"{source.sourceName()} cannot be handed to Ladera: {complaint}")
        return file

    def place(self, name: str) -> str:
        """Return a point that was clicked or typed, as LAT,LON."""
        return self._lat_lon(self.get("Point", name), self.get("PointCrs", name))

    def places(self, name: str) -> list[str]:
        """Return the points of a layer, each as LAT,LON."""
        source = self.source(name)
        places = []
        for feature in _features(source):
            for point in feature.geometry().vertices():
                places.append(self._lat_lon(point, source.sourceCrs()))
        return places

    def _lat_lon(self, point: Any, crs: Any) -> str:
        wgs84 = QgsCoordinateReferenceSystem("EPSG:4326")
        try:
            moved = QgsCoordinateTransform(crs, wgs84, self._context.transformContext()).transform(point.x(), point.y())
        except QgsCsException:
            raise QgsProcessingException(f"{point.x():g}, {point.y():g} is not on the map. Pick it again.") from None
        return f"{moved.y():.8f},{moved.x():.8f}"


def file_of(layer: Any) -> Path | None:
    """Return the file behind a layer, if it has one."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = parts.get("path")
    if not path or not Path(path).exists():
        return None
    return Path(path).absolute()


def _features(source: Any) -> Any:
    """Yield the features that have a shape, even an invalid one, since Ladera mends outlines itself."""
    is_plain_layer = hasattr(source, "dataProvider")
    features = source.getFeatures() if is_plain_layer else source.getFeatures(QgsFeatureRequest(), EVEN_INVALID)
    return (feature for feature in features if feature.hasGeometry())


def _copy(feature: Any, fields: Any) -> Any:
    copy = QgsFeature(fields)
    geometry = feature.geometry()
    geometry.convertToStraightSegment()
    copy.setGeometry(geometry)
    copy.setAttributes([feature[name] for name in fields.names()])
    return copy
