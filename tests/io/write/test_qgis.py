import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from ladera.io.write.palette import RAMP, rgb
from tests.io.write.plans import DEM, folder_of, plan_of

pytestmark = pytest.mark.slow

PYTHON = Path("/usr/bin/python3")


@pytest.mark.parametrize(("kind", "source"), [("fixed", "{}.geojson"), ("east-west", "layout.gpkg|layername={}")])
def test_qgis_draws_the_tables_in_place_and_coloured_by_yield(tmp_path, kind, source):
    if not PYTHON.exists() or subprocess.run([PYTHON, "-c", "import qgis"], capture_output=True).returncode:
        pytest.skip("needs QGIS for the system's Python")
    layers = [folder_of(kind) / source.format(name) for name in ("tables", "subsets", "roads", "boundary")]
    command = [PYTHON, Path(__file__).with_name("qgis_render.py"), DEM, tmp_path / "map.png", *layers]
    shown = json.loads(subprocess.run(command, capture_output=True, check=True, text=True).stdout)
    assert shown["renderers"][0] == "graduatedSymbol"

    tables = plan_of(kind).tables.to_crs(shown["crs"])
    tables = tables.iloc[(tables["annual_kwh"].fillna(tables["clear_sky_kwh"]) / tables["dc_kwp"]).argsort()]
    pixels = np.array([shown["north"] - tables.centroid.y, tables.centroid.x - shown["west"]]) / shown["pixel"]
    colours = np.asarray(Image.open(tmp_path / "map.png").convert("RGB"))[*pixels.astype(int)]
    classes = [[rgb(colour) for colour in RAMP].index(tuple(colour)) for colour in colours]
    assert classes == sorted(classes)
    assert (classes[0], classes[-1]) == (0, len(RAMP) - 1)
