"""The algorithm that says what Ladera makes of some layers or a file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException, QgsProcessingOutputFile, QgsProcessingParameterMultipleLayers

from . import loading
from .algorithm import Command
from .definitions import FILE_KINDS
from .enums import ANY_LAYERS
from .fields import DEFAULT, Flag, FormField, Lines
from .form import Form, file_of
from .site_fields import READING

PICTURE = "inputs.png"


class LayerFiles(FormField):
    """The files behind some layers, as they are on disk. A scratch layer is saved first."""

    def arguments(self, form: Form) -> list[str]:
        layers = form.get("LayerList", self.name) if form.has(self.name) else []
        if not layers and not form.has("FILE"):
            raise QgsProcessingException("There is nothing to inspect. Choose some layers, or a file.")
        files = []
        for layer in layers:
            file = file_of(layer)
            if file is None and not hasattr(layer, "getFeatures"):
                raise QgsProcessingException(f"{layer.name()} is not a file on disk. Export it as a GeoTIFF.")
            files.append(str(file or form.saved(layer)))
        return list(dict.fromkeys(files))

    def _made(self) -> list[Any]:
        return [QgsProcessingParameterMultipleLayers(self.name, self.label, ANY_LAYERS, optional=True)]


class FileArgument(Flag):
    def arguments(self, form: Form) -> list[str]:
        return [word.partition("=")[2] for word in super().arguments(form)]


class KindFlag(Flag):
    def arguments(self, form: Form) -> list[str]:
        return [word for word in super().arguments(form) if word != f"--kind={DEFAULT}"]


class InspectAlgorithm(Command):
    NAME = "inspect"
    TITLE = "Inspect"
    HELP = (
        "Says what Ladera makes of each file, with no plan: its kind, coordinate system, units and extent, the layers "
        "or columns that it uses and leaves out, and its repairs. These are listed in the log.\n"
        "The picture shows the terrain with the shapes on it, and each year of weather or load."
    )
    FIELDS = (
        LayerFiles("LAYERS", "Layers", about="Terrain and shapes. The whole file behind each layer is read."),
        FileArgument("FILE", "Or a file", about="Weather, a load, bills, equipment, or a drawing.", kind="file"),
        KindFlag(
            "KIND", "Read as", about="Else it is found from each file.", kind="choice", choices=(DEFAULT, *FILE_KINDS)
        ),
        *READING,
        Lines("SETTINGS", "More settings, one a line", True, "Such as input.z_field=ELEV, or --z-unit ft."),
    )
    OUTPUTS = ((QgsProcessingOutputFile, "PICTURE", "Picture"),)
    LAST_FILE = PICTURE

    def output_argument(self, folder: Path) -> str:
        return f"--plot={folder / PICTURE}"

    def results(self, folder: Path) -> dict[str, Any]:
        return {"PICTURE": str(folder / PICTURE)}

    def load(self, folder: Path, project: Any) -> None:
        loading.announce("What was read is in the log.", folder / PICTURE, button="Open the picture")
