"""Build the ZIP for QGIS's "Install from ZIP", with Ladera's wheel inside."""

import argparse
import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from ladera import __version__
from ladera.qgis.contents import NAME, plugin_files

ROOT = Path(__file__).resolve().parent.parent
WEB_ADDRESS = (r"https?://\S+", "a web address")
# Only whoever publishes the plug-in knows these. Each has the pattern that it must match, and that pattern's name.
PUBLISHERS_FIELDS = {
    "email": (r"[^@\s]+@[^@\s]+\.[^@\s]+", "an e-mail address"),
    "repository": WEB_ADDRESS,
    "tracker": WEB_ADDRESS,
    "homepage": WEB_ADDRESS,
}
REQUIRED_TO_PUBLISH = ("email", "repository", "tracker")


def make_zip(folder: Path, publisher: Mapping[str, str]) -> Path:
    """Write the ZIP in a folder, with the publisher's fields added to its metadata."""
    files = plugin_files()
    for name, value in publisher.items():
        escaped = value.replace("%", "%%")  # the metadata is read by `configparser`
        files["metadata.txt"] += f"{name}={escaped}\n".encode()
    files["LICENSE"] = (ROOT / "LICENSE").read_bytes()
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run([sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", scratch, ROOT], check=True)
        (wheel,) = Path(scratch).glob("*.whl")
        files[wheel.name] = wheel.read_bytes()
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"{NAME}-{__version__}.zip"
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(f"{NAME}/{name}", data)
    return target


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", default="dist", type=Path)
    for name in PUBLISHERS_FIELDS:
        parser.add_argument(f"--{name}", default="")
    given = vars(parser.parse_args(argv))
    publisher = {name: given[name] for name in PUBLISHERS_FIELDS if given[name]}
    for name, value in publisher.items():
        pattern, kind = PUBLISHERS_FIELDS[name]
        if not re.fullmatch(pattern, value):
            sys.exit(f"PLUGIN_{name.upper()} is {value!r}, but must be {kind}.")
    if "repository" in publisher:
        publisher.setdefault("homepage", publisher["repository"])
    print(f"Wrote {make_zip(given['folder'], publisher)}.")
    missing = [f"PLUGIN_{name.upper()}" for name in REQUIRED_TO_PUBLISH if name not in publisher]
    if missing:
        print(f"It installs from the ZIP. For QGIS's plug-in repository, also give make: {', '.join(missing)}.")


if __name__ == "__main__":
    main()
