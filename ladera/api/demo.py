"""The sample site."""

import threading
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

from ladera.api.parameters import documented
from ladera.api.plan import plan
from ladera.api.plan_result import Plan
from ladera.runtime.progress import ProgressCallback, watching

PACKAGE = Path(__file__).parent.parent
SAMPLE = next(filter(Path.is_dir, [PACKAGE / "sample_dem"]), PACKAGE.parent / "sample_dem")  # a wheel, or a checkout
CONNECTION = (36.1679, -80.0129)  # made up, just outside the boundary
SMALLEST_CATCHMENT_HA = 3.0  # since the sample DEM cuts off some land that drains through the site
# A made-up module and inverter, for which a table holds one whole string.
EQUIPMENT = {
    "module.voc_v": 47.0,
    "module.vmp_v": 39.5,
    "module.isc_a": 15.5,
    "inverter.ac_kw": 350.0,
    "inverter.max_v": 1500.0,
    "inverter.mppt_min_v": 860.0,
    "inverter.inputs": 14,
    "inverter.input_max_a": 40.0,
}


@documented
def demo(
    *,
    output_crs: str | None = None,
    export: Sequence[str] | str | None = None,
    progress: ProgressCallback | None = None,
    cancel: threading.Event | None = None,
) -> Plan:
    """Plan synthetic hills near Greensboro, North Carolina, under the typical year that pvlib ships for that city.

    Parameters
    ----------
    output_crs : str, optional
        The projected CRS of the drawing, the GeoPackage and the piles.
    export : list of str, optional
        Further files for `write`, such as ["kmz", "rasters"].
    {progress}

    Returns
    -------
    Plan

    Examples
    --------
    >>> ladera.demo().summary["shade"]["shaded_tables"]
    0
    """
    weather = str(files("pvlib") / "data" / "723170TYA.CSV")
    dem, parcel, pond = (SAMPLE / name for name in ("dem.tif", "parcel.geojson", "pond.geojson"))
    with watching(progress, cancel):
        return plan(
            dem,
            parcel,
            exclude=pond,
            weather=weather,
            drainage=5,
            connection=CONNECTION,
            settings=EQUIPMENT | {"drainage.min_catchment_ha": SMALLEST_CATCHMENT_HA},
            output_crs=output_crs,
            export=export,
        )
