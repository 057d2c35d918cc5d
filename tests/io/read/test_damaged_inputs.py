"""Damaged files give a result or one clear line, and no input reaches for another file or a server."""

import os
import random
import re
import socket
from contextlib import suppress

import pytest

from ladera.config.reading import InputConfig
from ladera.errors import InputError, NoResultError, collect_warnings
from ladera.io.read.config_file import read_config
from ladera.io.read.equipment.lookup import equipment_settings
from ladera.io.read.text import read_csv_table, to_numbers
from ladera.io.read.times import to_times
from ladera.study.site import read_site
from tests.io.read.dem import forms as terrain_forms
from tests.io.read.dem.forms import hills
from tests.io.read.equipment.samples import OND, PAN
from tests.io.read.shapes import forms as shape_forms
from tests.io.read.shapes.forms import field, geojson_text, kml_text, saved

pytestmark = pytest.mark.slow

ROUNDS = int(os.environ.get("LADERA_FUZZ_ROUNDS", "25"))
SPLINTERS = [*b'nan inf 1e999 1e30 -1 0 null [] {} " , ; ( ) < > . - \xff \x00'.split(), b"", b"\n", b" ", b"9" * 30]


def assert_only_clean_errors(path, read):
    whole = path.read_bytes()
    with collect_warnings():
        read(path)
    chance, refused = random.Random(0), 0
    for _ in range(ROUNDS):
        pieces = re.findall(rb"[\w.-]+|[^\w.-]", whole, re.DOTALL)
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(pieces))
            pieces[at : at + chance.choice([0, 1, 1, 1, 5, 50])] = [chance.choice([*SPLINTERS, chance.choice(pieces)])]
        path.write_bytes(b"".join(pieces))
        try:
            with collect_warnings():
                read(path)
        except InputError as error:
            assert "\n" not in str(error)
            refused += 1
    assert refused


@pytest.mark.parametrize(
    "name",
    [
        *("geojson_with_old_crs", "kml_in_nested_folders", "kml_open_path", "kmz", "wkt", "csv_of_wkt", "shp"),
        *("csv_of_corners", "csv_in_degrees_and_minutes", "dxf_in_a_block", "gml_with_latitude_first", "esri_json"),
    ],
)
def test_damaged_boundaries(name, tmp_path):
    write, _, settings = shape_forms.FORMS[name]
    config = InputConfig(**settings)

    def read(path):
        with suppress(NoResultError):  # the boundary is its own exclusion
            read_site(None, path, [(path, 1)], [(path, 2)], config, 0)

    assert_only_clean_errors(write(field(), tmp_path), read)


@pytest.mark.parametrize(
    "name", ["xyz_grid", "spanish_csv", "pnezd", "landxml_in_feet", "faces_dxf_in_millimetres", "asc"]
)
def test_damaged_terrain(name, tmp_path, monkeypatch):
    monkeypatch.setattr("ladera.io.read.dem.survey.GRID_CELLS", 10_000)
    write, _, settings = terrain_forms.FORMS[name]
    path = write(hills().part(28, 32, 28, 32), tmp_path)
    assert_only_clean_errors(path, lambda path: read_site(path, field(), [], [], InputConfig(**settings), 0))


def read_series(path):
    table = read_csv_table(path, lambda names: {"time", "ghi"} <= set(names))
    return to_times(table["time"], path), to_numbers(table["ghi"], path)


@pytest.mark.parametrize(
    ("name", "text", "read"),
    [
        ("a.pan", PAN, lambda path: equipment_settings(str(path), None)),
        ("a.ond", OND, lambda path: equipment_settings(None, str(path))),
        ("a.toml", 'format_version = 1\n[layout]\ntilt = 20\n[input]\norigin = [1, 2]\nlayer = "a"\n', read_config),
        ("a.csv", "time;ghi\n13/01/2020 10:00+01:00;1,5\n14/01/2020 24:00+01:00;1.200,5\n", read_series),
    ],
    ids=["pan", "ond", "toml", "csv"],
)
def test_damaged_text(name, text, read, tmp_path):
    assert_only_clean_errors(saved(tmp_path / name, text), read)


def test_xml_entities_are_never_loaded(tmp_path):
    saved(tmp_path / "private.txt", "private")
    for entity in (f'SYSTEM "{(tmp_path / "private.txt").as_uri()}"', '"lol"'):
        path = saved(tmp_path / "site.kml", f"<!DOCTYPE kml [<!ENTITY a {entity}>]><kml>&a;</kml>")
        with pytest.raises(InputError, match="entities"):
            read_site(None, path, [], [], InputConfig(), 0)


@pytest.mark.filterwarnings("ignore::ladera.errors.LaderaWarning")
def test_no_input_reaches_a_server(tmp_path, monkeypatch):
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/a.tif"
        vrt = terrain_forms.vrt(hills(), tmp_path).read_text()
        service = f"<GDAL_WMTS><GetCapabilitiesUrl>{url}</GetCapabilitiesUrl></GDAL_WMTS>"
        dems = [
            url,
            f"/vsicurl/{url}",
            saved(tmp_path / "remote.vrt", re.sub(">[^>]*dem.tif<", f">/vsicurl/{url}<", vrt)),
            saved(tmp_path / "nested.vrt", vrt.replace("dem.tif", "remote.vrt")),
            saved(tmp_path / "service.tif", service),
            saved(tmp_path / "served.vrt", vrt.replace("dem.tif", "service.tif")),
        ]
        link = saved(tmp_path / "link.kml", kml_text(f"<NetworkLink><Link><href>{url}</href></Link></NetworkLink>"))
        for dem, parcel in [*((dem, field()) for dem in dems), (None, url), (None, link)]:
            with pytest.raises(InputError):
                read_site(dem, parcel, [], [], InputConfig(), 0)
        linked = saved(
            tmp_path / "site.geojson", geojson_text(field(), crs={"type": "link", "properties": {"href": url}})
        )
        schema = f"{url}?SERVICE=WFS&amp;VERSION=2.0.0&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=cp:CadastralParcel"
        location = f'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://a {schema}"'
        gml = shape_forms.gml_with_latitude_first(field(), tmp_path).read_text()
        gml = gml.replace(
            "<FeatureCollection", f'<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs" {location}'
        )
        gml = gml.replace("</FeatureCollection", "</wfs:FeatureCollection")
        for text in (gml, gml.replace("urn:ogc:def:crs:EPSG::4326", url)):
            read_site(tmp_path / "dem.tif", saved(tmp_path / "site.gml", text), [], [], InputConfig(), 0)
        saved(tmp_path / "dem.tif.ovr", service)
        read_site(tmp_path / "dem.tif", linked, [], [], InputConfig(), 0)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
