"""The sample site."""

from importlib.resources import files
from pathlib import Path

from ladera.plan_result import Plan
from ladera.planner import plan

PACKAGE = Path(__file__).parent.parent
SAMPLE = next(filter(Path.is_dir, [PACKAGE / "sample_dem"]), PACKAGE.parent / "sample_dem")  # a wheel, or a checkout


def demo() -> Plan:
    """Plan synthetic hills near Greensboro, North Carolina, under the typical year that pvlib ships for that city."""
    weather = str(files("pvlib") / "data" / "723170TYA.CSV")
    return plan(SAMPLE / "dem.tif", SAMPLE / "parcel.geojson", exclude=SAMPLE / "pond.geojson", weather=weather)
