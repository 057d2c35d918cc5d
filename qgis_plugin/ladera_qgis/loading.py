"""Putting results in the project, and telling the user. Main thread only."""

from __future__ import annotations

import html
from pathlib import Path
from typing import Any

from qgis import utils
from qgis.core import (
    Qgis,
    QgsClassificationQuantile,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGraduatedSymbolRenderer,
    QgsHillshadeRenderer,
    QgsLayerTree,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QCoreApplication, QThread, QTimer, QUrl
from qgis.PyQt.QtGui import QColor, QDesktopServices
from qgis.PyQt.QtWidgets import QPushButton

from .definitions import LAYERS
from .enums import CUBIC
from .form import file_of

IS_LAYOUT = "ladera/layout"  # marks a group
IS_NEWS = "ladera_news"  # marks a message
AFTER_QGIS_MS = 500  # its own "Task complete" would cover the message
RANK_CLASSES = 5
BEST = "#1a6b3c"
WORST = "#f3f0d2"
DEGREE_M = 111_200


def is_possible() -> bool:
    """Say whether layers can be added. They cannot in `qgis_process`, nor in a model that runs on another thread."""
    return utils.iface is not None and QThread.currentThread() == QCoreApplication.instance().thread()


def add_layout(project: Any, title: str, folder: Path) -> None:
    """Add a plan's layers as one group. Earlier plans are hidden, since they would show through this one."""
    for earlier in project.layerTreeRoot().findGroups():
        if earlier.customProperty(IS_LAYOUT):
            earlier.setItemVisibilityChecked(False)
            earlier.setExpanded(False)
    group = _new_group(project, title)
    group.setCustomProperty(IS_LAYOUT, 1)
    written = sorted(style.stem for style in folder.glob("*.qml"))
    for name in dict.fromkeys([*LAYERS, *written]):
        if name in written:
            layer = QgsVectorLayer(f"{folder / 'layout.gpkg'}|layername={name}", name.replace("_", " "), "ogr")
            node = _add(project, group, layer)
            node.setItemVisibilityChecked(LAYERS.get(name, True))
            node.setExpanded(name == "tables")
            if name == "tables":
                utils.iface.setActiveLayer(layer)


def layer_beside(layer: Any, name: str) -> Any:
    """Return the named layer of the plan that a given layer belongs to, or None if it belongs to no plan."""
    file = file_of(layer) if layer else None
    if file is None or file.name != "layout.gpkg":
        return None
    node = QgsProject.instance().layerTreeRoot().findLayer(layer.id())
    if node is None or not node.parent().customProperty(IS_LAYOUT):
        return None
    for sibling in node.parent().findLayers():
        if sibling.name() == name:
            return sibling.layer()
    return None


def add_ranking(project: Any, title: str, file: Path) -> None:
    layer = QgsVectorLayer(str(file), "parcels by rank", "ogr")
    if any(feature["rank"] for feature in layer.getFeatures()):
        renderer = QgsGraduatedSymbolRenderer("rank")
        renderer.setSourceSymbol(QgsFillSymbol.createSimple({"outline_color": "#1c2430", "outline_width": "0.1"}))
        renderer.setSourceColorRamp(QgsGradientColorRamp(QColor(BEST), QColor(WORST)))
        method = QgsClassificationQuantile()
        method.setLabelPrecision(0)
        renderer.setClassificationMethod(method)
        renderer.updateClasses(layer, min(RANK_CLASSES, layer.featureCount()))
        layer.setRenderer(renderer)
    _add(project, _new_group(project, title), layer).setExpanded(True)


def add_terrain(project: Any, title: str, file: Path, credit: str) -> None:
    """Add a DEM as shaded relief, under the boundary and over any base map."""
    layer = QgsRasterLayer(str(file), title, "gdal")
    relief = QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 45)
    relief.setZFactor(1 / DEGREE_M if layer.crs().isGeographic() else 1)
    relief.setOpacity(0.6)
    layer.setRenderer(relief)
    # Without these, each cell is shaded as a terrace.
    layer.dataProvider().setZoomedInResamplingMethod(CUBIC)
    layer.setResamplingStage(Qgis.RasterResamplingStage.Provider)
    metadata = layer.metadata()
    metadata.setRights([credit])
    layer.setMetadata(metadata)
    root = project.layerTreeRoot()
    nodes = root.children()
    place = len(nodes)
    while place and _is_raster(nodes[place - 1]):
        place -= 1
    project.addMapLayer(layer, False)
    root.insertLayer(place, layer).setExpanded(False)


def _is_raster(node: Any) -> bool:
    return QgsLayerTree.isLayer(node) and isinstance(node.layer(), QgsRasterLayer)


def announce(text: str, report: Path | None = None, is_bad: bool = False, button: str = "Open the report") -> None:
    """Show a message over the map until it is closed. It replaces the message of the last run."""
    QTimer.singleShot(AFTER_QGIS_MS, lambda: _push(text, report, is_bad, button))


def _push(text: str, report: Path | None, is_bad: bool, label: str) -> None:
    bar = utils.iface.messageBar()
    for earlier in bar.items():
        if earlier.property(IS_NEWS):
            bar.popWidget(earlier)
    message = bar.createMessage("Ladera", html.escape(text))
    message.setProperty(IS_NEWS, True)
    if report:
        button = QPushButton(label)
        button.clicked.connect(lambda: _open(report))
        message.layout().addWidget(button)
    bar.pushWidget(message, Qgis.MessageLevel.Warning if is_bad else Qgis.MessageLevel.Success, 0)


def open_report_of(layer: Any) -> None:
    file = file_of(layer) if layer else None
    if file and file.with_name("report.html").is_file():
        _open(file.with_name("report.html"))
    else:
        announce("Select a layer of a plan or a check first.", is_bad=True)


def _open(file: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(file)))


def _new_group(project: Any, title: str) -> Any:
    root = project.layerTreeRoot()
    name = title
    number = 1
    while root.findGroup(name) is not None:
        number += 1
        name = f"{title} ({number})"
    group = root.insertGroup(0, name)
    group.setExpanded(True)
    return group


def _add(project: Any, group: Any, layer: Any) -> Any:
    project.addMapLayer(layer, False)
    return group.insertLayer(0, layer)
