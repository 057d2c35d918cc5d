"""The TOML config file."""

import os
import tomllib
from pathlib import Path


def read_config(path: str | os.PathLike[str]) -> dict[str, object]:
    """The file's values by `section.key`."""
    sections = tomllib.loads(Path(path).read_text())
    return {f"{section}.{key}": value for section, values in sections.items() for key, value in values.items()}
