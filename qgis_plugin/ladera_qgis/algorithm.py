"""What the algorithms share: their names, and running one `ladera` command into a new folder."""

from __future__ import annotations

import shlex
import tempfile
from pathlib import Path
from typing import Any, Sequence

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFolderDestination,
    QgsProcessingUtils,
)
from qgis.PyQt.QtGui import QIcon

from . import child, environment, folders, loading
from .definitions import HERE
from .fields import FormField, advanced
from .form import Form
from .log import Log
from .proxy import proxy_variables


def icon() -> QIcon:
    return QIcon(str(HERE / "icon.svg"))


class Algorithm(QgsProcessingAlgorithm):
    NAME = ""
    TITLE = ""
    HELP = ""

    def name(self) -> str:
        return self.NAME

    def displayName(self) -> str:
        return self.TITLE

    def shortHelpString(self) -> str:
        return self.HELP

    def icon(self) -> QIcon:
        return icon()

    def createInstance(self) -> Algorithm:
        return type(self)()


class Command(Algorithm):
    """This runs `ladera NAME`. QGIS prepares it and finishes it on the main thread, and runs it on another."""

    FIELDS: Sequence[FormField] = ()
    OUTPUTS: Sequence[tuple[Any, str, str]] = ()  # the class, name and label of each
    LAST_FILE = ""  # if this is written there is a result, even with an exit code of 1

    def results(self, folder: Path) -> dict[str, Any]:
        """Return a value for each of `OUTPUTS`, from the files that the command wrote."""
        raise NotImplementedError

    def load(self, folder: Path, project: Any) -> None:
        """Add the results to the project."""
        raise NotImplementedError

    def output_argument(self, folder: Path) -> str:
        return f"--output={folder}"

    def initAlgorithm(self, config: Any = None) -> None:
        for field in self.FIELDS:
            for parameter in field.parameters():
                self.addParameter(parameter)
        self.addParameter(advanced(QgsProcessingParameterBoolean("LOAD", "Add the results to the project", True)))
        output = QgsProcessingParameterFolderDestination("OUTPUT", "Output folder")
        output.setHelp("If it is not empty, the results go in a new folder inside it.")
        self.addParameter(output)
        for kind, name, label in self.OUTPUTS:
            self.addOutput(kind(name, label))

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        self._environment = environment.find()
        self._proxy = proxy_variables(feedback)
        self._scratch = tempfile.TemporaryDirectory(prefix="ladera-")
        form = Form(self, parameters, context, Path(self._scratch.name))
        words = [word for field in self.FIELDS for word in field.arguments(form)]
        self._arguments = sorted(words, key=lambda word: word.startswith("--"))  # files first, in their order
        self._chosen = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context)).expanduser().absolute()
        self._loads = self.parameterAsBoolean(parameters, "LOAD", context)
        self._folder: Path | None = None
        return True

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        with self._scratch as scratch:
            was_there = self._chosen.exists()
            folder = folders.empty_folder(self._chosen, self.NAME)
            try:
                self._run(folder, Path(scratch), feedback)
            except BaseException:
                folders.clear(folder, keep_folder=was_there and folder == self._chosen)
                raise
        if Path(QgsProcessingUtils.tempFolder()) in folder.parents:
            feedback.pushWarning("The results are temporary, and go when QGIS closes. To keep them, choose a folder.")
        self._folder = folder
        return {"OUTPUT": str(folder), **self.results(folder)}

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        if self._folder and self._loads and context.project() and loading.is_possible():
            self.load(self._folder, context.project())
        return {}

    def _run(self, folder: Path, scratch: Path, feedback: Any) -> None:
        python, variables = self._environment
        command = [python, "-m", "ladera", self.NAME, *self._arguments, self.output_argument(folder)]
        variables = {**variables, **self._proxy, "LADERA_PROGRESS": "lines"}
        log = Log(feedback)
        feedback.pushCommandInfo(shlex.join(command[2:]))
        feedback.setProgressText("Starting Ladera")
        try:
            code = child.run(command, scratch, log.add, feedback.isCanceled, variables)
        except OSError as error:
            raise QgsProcessingException(f"{python} cannot be run: {error.strerror}. Install Ladera again.") from None
        if code is None:
            raise QgsProcessingException("The run was cancelled. Nothing was written.")
        if log.error or not (folder / self.LAST_FILE).is_file():
            raise QgsProcessingException(log.error or f"Ladera stopped with code {code}. See the lines above.")
