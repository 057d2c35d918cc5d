"""The plug-in's files: its code, and what it must know of this Ladera to draw its forms."""

import dataclasses
import json
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from ladera.config import FIELDS
from ladera.config.output import EXPORTS
from ladera.config.reading import FileKind
from ladera.config.schema import allowed_values, kinds_of
from ladera.io.write.styles import STYLES
from ladera.version import __version__

NAME = "ladera_qgis"
PACKAGE = Path(__file__).parent.parent
IN_WHEEL = PACKAGE / "qgis_plugin" / NAME
IN_CHECKOUT = PACKAGE.parent / "qgis_plugin" / NAME
SOURCE = IN_WHEEL if IN_WHEEL.is_dir() else IN_CHECKOUT
SUFFIXES = (".py", ".txt", ".svg")


def plugin_files() -> dict[str, bytes]:
    """Return the content of each of the plug-in's files, by its name."""
    sources = [file for file in SOURCE.iterdir() if file.suffix in SUFFIXES]
    files = {file.name: file.read_bytes() for file in sorted(sources)}
    files["metadata.txt"] += f"version={__version__}\n".encode()
    definitions = {
        "settings": {key: _described(field) for key, field in FIELDS.items()},
        "exports": EXPORTS,
        "file_kinds": get_args(FileKind),
        "layers": {name: style.overview for name, style in STYLES.items()},  # from the bottom, and whether it is shown
    }
    return files | {"definitions.json": json.dumps(definitions, indent=1).encode()}


def _described(field: dataclasses.Field[Any]) -> dict[str, Any]:
    kinds = [kind for kind in kinds_of(field.type) if kind is not type(None)]
    only = kinds[0] if len(kinds) == 1 else str
    return {
        **field.metadata,
        "default": field.default,
        "kind": "choice" if get_origin(only) is Literal else only.__name__,
        "choices": get_args(only) if get_origin(only) is Literal else (),
        "allowed": allowed_values(field),
    }
