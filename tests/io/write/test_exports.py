import zipfile
from functools import cache

import numpy as np
import pytest
import rasterio
import rasterio.warp
import shapely
import trimesh
from lxml import etree

import ladera
from tests.io.write.plans import DEM, NAME, SITES, UTM, corners_of, folder_of, parcel, plan_of

XS = "{http://www.w3.org/2001/XMLSchema}"
# The reference copy of the 2.0 schema is from before pvlib/pvcollada changed its namespace.
NAMESPACE = "https://pvcollada.org/2026/XMLSchema"
EARLIER_NAMESPACE = b"http://www.example.com/pvcollada"
# The schemas import these two from the web. Neither is used by a scene, so they are stood in for.
IMPORTS = {
    "xml.xsd": ("XML/1998/namespace", '<attribute name="base"/><attribute name="lang"/>'),
    "mathml2.xsd": ("1998/Math/MathML", '<element name="math"/>'),
}


class Offline(etree.Resolver):
    def resolve(self, url, _, context):
        if not url.startswith("http"):
            return None
        space, body = IMPORTS[url.rsplit("/", 1)[1]]
        text = f'<schema xmlns="{XS[1:-1]}" targetNamespace="http://www.w3.org/{space}">{body}</schema>'
        return self.resolve_string(text, context)


@cache
def schema(file):
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(Offline())
    text = file.read_bytes().replace(EARLIER_NAMESPACE, NAMESPACE.encode())
    return etree.XMLSchema(etree.fromstring(text, parser, base_url=str(file)))


def local_corners(kind):
    site = plan_of(kind).summary["site"]
    return corners_of(plan_of(kind).tables.to_crs(f"+proj=tmerc +lat_0={site['latitude']} +lon_0={site['longitude']}"))


def altitude_of(kind):
    return float(etree.parse(folder_of(kind) / "layout.pvc2").findtext(".//{*}altitude"))


def numbers(element, columns):
    return np.array(element.text.split(), float).reshape(-1, columns)


@pytest.mark.parametrize("kind", SITES)
def test_pvcollada_is_valid(data, kind):
    schema(data / "pvc" / "pvcollada_schema_1.0.xsd").assertValid(etree.parse(folder_of(kind) / "layout.pvc"))
    schema(data / "pvc" / "pvcollada_schema_2.0.xsd").assertValid(etree.parse(folder_of(kind) / "layout.pvc2"))


def test_pvcollada_2_has_its_pv_tags_in_the_current_namespace():
    techniques = etree.parse(folder_of() / "layout.pvc2").iterfind(".//{*}technique[@profile='PVCollada-2.0']")
    tags = [tag for technique in techniques for tag in technique.iterdescendants()]
    assert {etree.QName(tag).namespace for tag in tags} == {NAMESPACE}


def test_the_schema_judges_the_pv_tags_too(data):
    document = etree.parse(folder_of() / "layout.pvc2")
    document.find(".//{*}rack_type").text = "pergola"
    assert not schema(data / "pvc" / "pvcollada_schema_2.0.xsd").validate(document)


@pytest.mark.parametrize("kind", SITES)
@pytest.mark.slow
def test_pvcollada_1_has_each_table_in_place(kind):
    document, wanted = etree.parse(folder_of(kind) / "layout.pvc"), local_corners(kind)
    marks = document.findall(".//{*}tracker_parameters" if kind == "tracker" else ".//{*}frame_parameters")
    slabs = np.array([numbers(mark.getparent().find(".//{*}float_array"), 3) for mark in marks])
    to_scene = numbers(document.find(".//{*}matrix"), 4)[:3, :3] * float(document.find(".//{*}unit").get("meter"))
    wanted = wanted[:, ::-1] - [0, 0, altitude_of(kind)]
    assert np.abs(slabs[:, :4] @ to_scene.T - wanted).max() < 0.01


def upward_faces(file):
    """For each triangle of each table in a PVCollada 1.0 file, whether it runs anticlockwise from above."""
    marks = etree.parse(file).iter("{*}frame_parameters", "{*}tracker_parameters")
    meshes = [mark.getparent() for mark in marks]
    triangles = np.concatenate(
        [numbers(mesh.find(".//{*}float_array"), 3)[numbers(mesh.find(".//{*}p"), 3).astype(int)] for mesh in meshes]
    )
    return set(np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])[:, 1] > 0)


@pytest.mark.parametrize(("kind", "sample"), [("fixed", "SampleFixedPVC.pvc"), ("tracker", "SampleTrackersPVC.pvc")])
def test_pvcollada_1_faces_wind_as_in_the_published_samples(data, kind, sample):
    assert upward_faces(folder_of(kind) / "layout.pvc") == upward_faces(data / "pvc" / sample) == {False}


@pytest.mark.parametrize(("kind", "tilt", "azimuth"), [("coplanar", 20, 200), ("flat-roof", 10, 180)])
def test_pvcollada_2_gives_the_tilt_and_azimuth_of_the_modules(kind, tilt, azimuth):
    racks = etree.parse(folder_of(kind) / "layout.pvc2").iter("{*}rack")
    assert {(float(rack.findtext("{*}tilt")), float(rack.findtext("{*}azimuth"))) for rack in racks} == {
        (tilt, azimuth)
    }


def test_the_origin_of_the_3d_formats_is_on_the_ground_at_the_centre_of_the_site():
    site = plan_of().summary["site"]
    with rasterio.open(DEM) as dem:
        centre = rasterio.warp.transform(4326, dem.crs, [site["longitude"]], [site["latitude"]])
        ground_m = next(dem.sample(zip(*centre, strict=True)))[0]
    assert altitude_of("fixed") == pytest.approx(ground_m, abs=0.5)  # of the nearest cell
    assert trimesh.load(folder_of() / "layout.glb").metadata["altitude_m"] == altitude_of("fixed")


def test_kml_outer_rings_run_anticlockwise_and_text_stays_text():
    with zipfile.ZipFile(folder_of() / "layout.kmz") as archive:
        document = etree.fromstring(archive.read("doc.kml"))
    rings = [ring.findtext(".//{*}coordinates").split() for ring in document.iter("{*}outerBoundaryIs")]
    assert len(rings) > len(plan_of().tables) + 3
    assert all(shapely.LinearRing([[*map(float, at.split(","))] for at in ring]).is_ccw for ring in rings)
    assert not any("<" in text for text in document.itertext())


@pytest.mark.parametrize("kind", SITES)
def test_pvcollada_2_has_each_table_in_place(kind):
    document = etree.parse(folder_of(kind) / "layout.pvc2")
    by_url = {f"#{each.get('id')}": each for each in document.iter("{*}node", "{*}geometry")}
    placed = []
    for instance in document.iter("{*}instance_node"):
        rack = by_url[by_url[instance.get("url")].find("{*}instance_geometry").get("url")]
        matrix = numbers(instance.getprevious(), 4)
        placed.append(numbers(rack.find(".//{*}float_array"), 3) @ matrix[:3, :3].T + matrix[:3, 3])
    assert np.abs(np.array(placed) / 1000 + [0, 0, altitude_of(kind)] - local_corners(kind)).max() < 0.01
    assert document.findtext(".//{*}project/{*}name") == NAME


@pytest.mark.parametrize("kind", SITES)
def test_gltf_has_the_tables_over_the_terrain(kind):
    meshes = trimesh.load(folder_of(kind) / "layout.glb", process=False).geometry
    east, up, south = meshes["tables"].vertices.T
    assert (
        np.abs(np.column_stack([east, -south, up + altitude_of(kind)]) - local_corners(kind).reshape(-1, 3)).max()
        < 0.01
    )
    assert meshes["terrain"].ray.intersects_any(meshes["tables"].vertices, [[0, -1, 0]] * len(up)).all()


@pytest.mark.parametrize("kind", SITES)
def test_kmz_has_each_table_in_place_over_the_ground(kind):
    with zipfile.ZipFile(folder_of(kind) / "layout.kmz") as archive:
        document = etree.fromstring(archive.read("doc.kml"))
    rings = [
        [at.split(",") for at in ring.text.split()] for ring in document.find(".//{*}Folder").iter("{*}coordinates")
    ]
    corners = np.array(rings, float)[:, :4]
    assert np.abs(corners - corners_of(plan_of(kind).tables))[..., :2].max() < 1e-7
    assert 0.45 < corners[..., 2].min() < 12
    assert document.findtext(".//{*}name").startswith('=1+1 ‹script›alert(1)‹/script› a&b" Peña')


def test_rasters_of_a_plane_hold_its_slope_and_the_calculators_pitch(tmp_path):
    roof = {"roof.height_m": 5, "roof.slope": 8, "roof.aspect": 0}
    plan = ladera.plan(None, parcel(40, 40), tilt=25, azimuth=180, gcr=0.3, export="rasters", settings=roof)
    plan.write(tmp_path)
    pitch = ladera.pitch(latitude=plan.summary["site"]["latitude"], width=4.576, tilt=25, slope_north=-8)["pitch_m"]
    centres = plan.tables.to_crs(UTM).centroid.get_coordinates().to_numpy()
    for name, wanted in {"slope": 8, "pitch": pitch, "usable": 1}.items():
        with rasterio.open(tmp_path / f"{name}.tif") as raster:
            assert np.allclose(list(raster.sample(centres)), wanted, atol=0.005)
    with rasterio.open(tmp_path / "usable.tif") as raster:
        assert raster.read(1, masked=True).sum() * raster.res[0] ** 2 == pytest.approx(38 * 38, rel=0.02)
