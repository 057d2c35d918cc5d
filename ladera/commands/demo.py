"""The sample site."""

from importlib.resources import files
from pathlib import Path
from typing import Unpack

from ladera.plan_result import Plan
from ladera.planner import plan
from ladera.settings import Options

PACKAGE = Path(__file__).parent.parent
SAMPLE = next(filter(Path.is_dir, [PACKAGE / "sample_dem"]), PACKAGE.parent / "sample_dem")  # a wheel, or a checkout


def demo(**options: Unpack[Options]) -> Plan:
    """Plan synthetic hills near Greensboro, North Carolina, under the typical year that pvlib ships for that city.

    The options are those of `plan`.
    """
    weather = str(files("pvlib") / "data" / "723170TYA.CSV")
    return plan(
        SAMPLE / "dem.tif", SAMPLE / "parcel.geojson", exclude=SAMPLE / "pond.geojson", weather=weather, **options
    )
