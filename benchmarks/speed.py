"""Whole commands against baselines that are measured in the same run.

Run from the project's root, on an idle machine: LADERA_DATA=FOLDER python -m benchmarks.speed
"""

import sys
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import pvlib

from benchmarks.reference import GREENSBORO, LADERA, timed, timed_plan

TABLES_TIMED = 300


def pvlib_seconds(tables: gpd.GeoDataFrame) -> float:
    """What pvlib needs to model these tables one by one, unshaded, with the sun's positions worked out once."""
    weather, place = pvlib.iotools.read_tmy3(GREENSBORO, coerce_year=1990)
    sun = pvlib.solarposition.get_solarposition(weather.index, place["latitude"], place["longitude"])
    zenith, azimuth = sun["apparent_zenith"], sun["azimuth"]
    sky = {
        "dni_extra": pvlib.irradiance.get_extra_radiation(weather.index),
        "airmass": pvlib.atmosphere.get_relative_airmass(zenith),
        "model": "perez",
    }
    start = time.perf_counter()
    for tilt, faces in tables[["tilt_deg", "azimuth_deg"]].to_numpy()[:TABLES_TIMED]:
        light = pvlib.irradiance.get_total_irradiance(
            tilt, faces, zenith, azimuth, weather["dni"], weather["ghi"], weather["dhi"], **sky
        )
        through_glass = pvlib.iam.physical(pvlib.irradiance.aoi(tilt, faces, zenith, azimuth))
        cell = pvlib.temperature.faiman(light["poa_global"], weather["temp_air"], weather["wind_speed"])
        dc = pvlib.pvsystem.pvwatts_dc(light["poa_direct"] * through_glass + light["poa_diffuse"], cell, 16240, -0.0035)
        pvlib.inverter.pvwatts(dc, 13000).sum()
    return (time.perf_counter() - start) / TABLES_TIMED * len(tables)


def best_of(runs: int, *command: object) -> float:
    return min(timed(*command)[0] for _ in range(runs))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        timed_plan("piedmont_25ha", folder)  # compiles the kernels, if this is the first run
        small, _ = timed_plan("piedmont_25ha", folder)
        medium, medium_gb = timed_plan("piedmont_120ha", folder)
        tables = gpd.read_file(folder / "piedmont_120ha" / "tables.geojson")
        baseline = pvlib_seconds(tables)
        large, large_gb = timed_plan("piedmont_1200ha", folder)
        large_kwp = gpd.read_file(folder / "piedmont_1200ha" / "subsets.geojson")["dc_kwp"].sum()
    numpy = best_of(9, sys.executable, "-c", "import numpy")
    usage = best_of(9, *LADERA, "--help")
    pitch = best_of(9, *LADERA, "pitch", "--latitude", 36, "--width", 4.6, "--tilt", 25)
    print("| command | seconds | against | ratio |\n|---|--:|---|--:|")
    print(f"| `plan`, 25 ha | {small:.1f} | | |")
    print(
        f"| `plan`, 120 ha, {len(tables):,} tables, {medium_gb:.1f} GB | {medium:.1f} "
        f"| pvlib table by table, unshaded: {baseline:.0f} s | {medium / baseline:.2f} |"
    )
    print(
        f"| `plan`, 1,200 ha, {large_kwp / 1e6:.2f} GWp, {large_gb:.1f} GB | {large:.0f} "
        f"| 120 ha | {large / medium:.1f} |"
    )
    for label, seconds in (("--help", usage), ("pitch", pitch)):
        print(f"| `{label}` | {seconds:.2f} | `import numpy`: {numpy:.2f} s | {seconds / numpy:.1f} |")
