"""Where QGIS keeps a user's profile, and turning the plug-in on in it."""

import os
import re
import sys
from pathlib import Path

from ladera.io.files import write_whole

GENERATIONS = ("QGIS3", "QGIS4")


def usual_profiles() -> list[Path]:
    """List the default profile of each QGIS that this user has run, or else the one that QGIS 3 will make."""
    if custom := os.environ.get("QGIS_CUSTOM_CONFIG_PATH"):
        roots = [Path(custom)]
    else:
        roots = [_data_folder() / "QGIS" / generation for generation in GENERATIONS]
        roots = [root for root in roots if root.is_dir()] or roots[:1]
    return [_default_profile(root / "profiles") for root in roots]


def turn_on(profile: Path, plugin: str) -> None:
    """Change one line of the profile's settings, and leave every other byte."""
    generation = next((name for name in GENERATIONS if name in profile.parts), GENERATIONS[0])
    usual = profile / ("qgis.org" if sys.platform == "darwin" else "QGIS") / f"{generation}.ini"
    for file in sorted(profile.glob("*/QGIS[34].ini")) or [usual]:
        text = file.read_bytes() if file.exists() else b""
        newline = b"\r\n" if b"\r\n" in text else b"\n"
        name = plugin.encode()
        section = re.search(rb"^\[PythonPlugins\]\r?\n(.*?)(?=^\[|\Z)", text, re.MULTILINE | re.DOTALL)
        line = name + b"=true" + newline
        if section:
            others = re.sub(rb"(?m)^" + name + rb"=.*\n?", b"", section[1])
            start, end = section.span(1)
            text = text[:start] + line + others + text[end:]
        else:
            text += newline + b"[PythonPlugins]" + newline + line
        write_whole(file, text)


def _data_folder() -> Path:
    if sys.platform == "win32":
        return Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")


def _default_profile(profiles: Path) -> Path:
    """Return the profile that QGIS opens, of those in a folder."""
    listing = profiles / "profiles.ini"
    text = listing.read_text("utf-8", "replace") if listing.is_file() else ""
    named = re.search(r"^defaultProfile=(.+)$", text, re.MULTILINE)
    if named and (profiles / named[1]).is_dir():
        return profiles / named[1]
    return profiles / "default"
