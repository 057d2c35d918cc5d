"""Ladera's settings and layers, as it described them when the plug-in was packed."""

import json
from pathlib import Path

HERE = Path(__file__).parent
_DEFINITIONS = json.loads((HERE / "definitions.json").read_text("utf-8"))
SETTINGS = _DEFINITIONS["settings"]
EXPORTS = _DEFINITIONS["exports"]
FILE_KINDS = _DEFINITIONS["file_kinds"]
LAYERS = _DEFINITIONS["layers"]  # from the bottom of the map to the top, and whether each is shown at first
