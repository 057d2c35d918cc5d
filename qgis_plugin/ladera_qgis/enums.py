"""The constants that moved into the `Qgis` class between QGIS 3.22 and 4."""

from typing import Any

from qgis.core import (
    Qgis,
    QgsProcessing,
    QgsProcessingFeatureSource,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterNumber,
    QgsRasterDataProvider,
)


def _constant(new: str, old_class: Any, old_name: str) -> Any:
    enum, name = new.split(".")
    if hasattr(Qgis, enum):
        return getattr(getattr(Qgis, enum), name)
    return getattr(old_class, old_name)


ADVANCED = _constant("ProcessingParameterFlag.Advanced", QgsProcessingParameterDefinition, "FlagAdvanced")
DOUBLE = _constant("ProcessingNumberParameterType.Double", QgsProcessingParameterNumber, "Double")
INTEGER = _constant("ProcessingNumberParameterType.Integer", QgsProcessingParameterNumber, "Integer")
POINTS = _constant("ProcessingSourceType.VectorPoint", QgsProcessing, "TypeVectorPoint")
LINES = _constant("ProcessingSourceType.VectorLine", QgsProcessing, "TypeVectorLine")
POLYGONS = _constant("ProcessingSourceType.VectorPolygon", QgsProcessing, "TypeVectorPolygon")
ANY_SHAPES = _constant("ProcessingSourceType.VectorAnyGeometry", QgsProcessing, "TypeVectorAnyGeometry")
ANY_LAYERS = _constant("ProcessingSourceType.MapLayer", QgsProcessing, "TypeMapLayer")
EVEN_INVALID = _constant(
    "ProcessingFeatureSourceFlag.SkipGeometryValidityChecks",
    QgsProcessingFeatureSource,
    "FlagSkipGeometryValidityChecks",
)
CUBIC = _constant("RasterResamplingMethod.Cubic", getattr(QgsRasterDataProvider, "ResamplingMethod", None), "Cubic")
