"""The plain fields of a form. Each makes its QGIS parameters, and turns their values into Ladera's arguments."""

from __future__ import annotations

import html
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from .definitions import EXPORTS, SETTINGS
from .enums import ADVANCED, DOUBLE, INTEGER
from .form import Form

DEFAULT = "default"


def advanced(parameter: Any) -> Any:
    parameter.setFlags(parameter.flags() | ADVANCED)
    return parameter


def number(name: str, label: str, kind: str = "float", low: float | None = 0, high: float | None = None) -> Any:
    parameter = QgsProcessingParameterNumber(name, label, INTEGER if kind == "int" else DOUBLE, optional=True)
    if low is not None:
        parameter.setMinimum(low)
    if high is not None:
        parameter.setMaximum(high)
    if kind != "int":
        parameter.setMetadata({"widget_wrapper": {"decimals": 3}})
    return parameter


@dataclass(frozen=True)
class FormField:
    name: str
    label: str
    is_advanced: bool = False
    about: str = ""

    def parameters(self) -> list[Any]:
        made = self._made()
        made[0].setHelp(html.escape(self._about(), quote=False))
        return [advanced(each) for each in made] if self.is_advanced else made

    def arguments(self, form: Form) -> list[str]:
        """Return the field's words for the command. A flag is one word, `--flag=value`, so no value is misread."""
        raise NotImplementedError

    def _made(self) -> list[Any]:
        raise NotImplementedError

    def _about(self) -> str:
        return self.about


@dataclass(frozen=True)
class Flag(FormField):
    """This field gives the command's flag of the same name. If it is left empty, the flag is not passed."""

    kind: str = "str"  # or "float", "int", "bool", "choice" or "file"
    choices: Sequence[str] = ()  # the first is the default

    def arguments(self, form: Form) -> list[str]:
        flag = "--" + self.name.lower().replace("_", "-")
        value = _value(form, self.name, self.kind)
        if not value:
            return []
        return [flag] if self.kind == "bool" else [f"{flag}={value}"]

    def _made(self) -> list[Any]:
        return [_parameter(self.name, self.label, self.kind, self.choices)]


@dataclass(frozen=True)
class Setting(FormField):
    """This field gives one of Ladera's settings, and shows that setting's own help and limits.

    It starts empty and not at its default, which would override a config file, a plan being checked, or the search.
    """

    key: str = ""

    def arguments(self, form: Form) -> list[str]:
        value = _value(form, self.name, self._kind)
        return [f"--set={self.key}={value}"] if value and value != DEFAULT else []

    @property
    def _kind(self) -> str:
        return "file" if SETTINGS[self.key]["path"] else SETTINGS[self.key]["kind"]

    def _made(self) -> list[Any]:
        setting = SETTINGS[self.key]
        default = f"{setting['default']:g}" if isinstance(setting["default"], float) else setting["default"]
        label = f"{self.label} (default: {default})" if default else self.label
        choices = [DEFAULT, *setting["choices"]]
        return [_parameter(self.name, label, self._kind, choices, setting["low"], setting["high"])]

    def _about(self) -> str:
        setting = SETTINGS[self.key]
        return f"{setting['doc']} It sets {self.key}, to {setting['allowed']}."


class Exports(FormField):
    def arguments(self, form: Form) -> list[str]:
        if not form.has(self.name):
            return []
        return [f"--export={EXPORTS[index]}" for index in form.get("Enums", self.name)]

    def _made(self) -> list[Any]:
        return [QgsProcessingParameterEnum(self.name, self.label, EXPORTS, allowMultiple=True, optional=True)]


class Lines(FormField):
    """This field takes any other setting as `key=value`, and any flag that one of Ladera's messages suggests."""

    def arguments(self, form: Form) -> list[str]:
        lines = form.get("String", self.name).splitlines()
        return [_as_argument(line.strip()) for line in lines if line.strip()]

    def _made(self) -> list[Any]:
        return [QgsProcessingParameterString(self.name, self.label, multiLine=True, optional=True)]


def _as_argument(line: str) -> str:
    """Turn a typed line, `key=value` or `--flag value`, into one word for the command."""
    spaced = re.fullmatch(r'(?P<flag>--[\w-]+)\s+(?P<quote>"?)(?P<value>.*)(?P=quote)', line)
    if spaced:
        return f"{spaced['flag']}={spaced['value']}"
    return line if line.startswith("--") else f"--set={line}"


def _parameter(
    name: str, label: str, kind: str, choices: Sequence[str], low: float | None = 0, high: float | None = None
) -> Any:
    if kind in ("int", "float"):
        return number(name, label, kind, low, high)
    if kind == "bool":
        return QgsProcessingParameterBoolean(name, label, False)
    if kind == "choice":
        return QgsProcessingParameterEnum(name, label, list(choices), defaultValue=choices[0], usesStaticStrings=True)
    if kind == "file":
        return QgsProcessingParameterFile(name, label, optional=True)
    return QgsProcessingParameterString(name, label, optional=True)


def _value(form: Form, name: str, kind: str) -> str:
    """Return a field's value as it would be typed in a terminal. An unfilled field gives an empty string."""
    if not form.has(name):
        return ""
    if kind == "bool":
        return "true" if form.get("Boolean", name) else ""
    if kind in ("int", "float"):
        return str(form.get("Int" if kind == "int" else "Double", name))
    text = form.get("EnumString" if kind == "choice" else "String", name).strip()
    # Ladera runs in another folder. What is no file may be a word, such as pvgis, or a module's name.
    if kind == "file" and text and Path(text).exists():
        return str(Path(text).absolute())
    return text
