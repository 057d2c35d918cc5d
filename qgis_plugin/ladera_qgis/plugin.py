"""The Processing provider, and the menu."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithm import icon
from .check import CheckAlgorithm
from .fetch import FetchAlgorithm
from .inspection import InspectAlgorithm
from .loading import layer_beside, open_report_of
from .plan import OptimiseAlgorithm, PlanAlgorithm
from .screen import ScreenAlgorithm
from .set_up import SetUpAlgorithm

# In the order of the menu.
ALGORITHMS = (
    FetchAlgorithm,
    InspectAlgorithm,
    PlanAlgorithm,
    OptimiseAlgorithm,
    CheckAlgorithm,
    ScreenAlgorithm,
    SetUpAlgorithm,
)


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "ladera"

    def name(self) -> str:
        return "Ladera"

    def icon(self) -> QIcon:
        return icon()

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self._menu: Any = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        self._menu = self._iface.pluginMenu().addMenu(icon(), "Ladera")
        for algorithm in ALGORITHMS:
            self._menu.addAction(f"{algorithm.TITLE}…").triggered.connect(partial(self._open_dialog, algorithm.NAME))
        self._menu.addSeparator()
        report = self._menu.addAction("Open the selected layer's report")
        report.triggered.connect(lambda: open_report_of(self._iface.activeLayer()))

    def unload(self) -> None:
        if self._menu is not None:
            self._iface.pluginMenu().removeAction(self._menu.menuAction())
            self._menu.deleteLater()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._menu = None
        self._provider = None

    def _open_dialog(self, name: str, *_: object) -> None:
        """Open an algorithm's form, filled in with the boundary or the tables of the selected plan.

        Left to itself, QGIS would offer the selected layer, and so a plan's tables as the next plan's boundary.
        """
        import processing  # a plug-in itself, which may be loaded after this one

        field, wanted = ("TABLES", "tables") if name == CheckAlgorithm.NAME else ("PARCEL", "boundary")
        layer = layer_beside(self._iface.activeLayer(), wanted)
        has_field = name != InspectAlgorithm.NAME
        processing.execAlgorithmDialog(f"ladera:{name}", {field: layer} if layer and has_field else {})
