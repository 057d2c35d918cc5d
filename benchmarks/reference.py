"""The reference sites, and the timing of whole commands."""

import os
import subprocess
import sys
import time
from importlib.resources import files
from pathlib import Path

DESIGN_HOURS = {"piedmont_25ha": 9, "piedmont_120ha": 9, "slovenia_25ha": 10, "swellendam_40ha": 9}
BARE = {"table.half_tables": False, "roads.width_m": 0}
GREENSBORO = str(files("pvlib") / "data" / "723170TYA.CSV")
LADERA = (sys.executable, "-m", "ladera")


def data_folder() -> Path:
    if "LADERA_DATA" not in os.environ:
        sys.exit("Set LADERA_DATA to the folder of reference files; see docs/benchmarks.md.")
    return Path(os.environ["LADERA_DATA"])


def site_files(name: str) -> tuple[str, str]:
    """The DEM and the parcel."""
    data = data_folder()
    return str(data / "dem" / f"{name.split('_')[0]}.tif"), str(data / "parcels" / f"{name}.geojson")


def timed(*command: object) -> tuple[float, float]:
    """Seconds that a command takes, and the peak memory in GB of the largest of its processes."""
    start = time.perf_counter()
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"This failed: {' '.join(map(str, command))}")
    return time.perf_counter() - start, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)


def timed_plan(name: str, folder: Path) -> tuple[float, float]:
    """A whole `ladera plan` with weather and the default settings and outputs."""
    return timed(*LADERA, "plan", *site_files(name), "--weather", GREENSBORO, "--tilt", 25, "-o", folder / name)
