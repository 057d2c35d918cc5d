"""Exclusions and obstacles on a square parcel of 4 ha, with a pond of 40 by 30 m."""

import itertools

import geopandas as gpd
import numpy as np
import pytest
import shapely

from ladera.config.reading import InputConfig
from ladera.errors import InputError, NoResultError, collect_warnings
from ladera.io.account import collect_accounts
from ladera.study.site import read_site
from tests.io.read.dem.forms import ORIGIN, SITE_GRID, STATE_PLANE
from tests.io.read.shapes.forms import drawn

PARCEL = shapely.box(-100, -100, 100, 100)
POND = shapely.box(0, 0, 40, 30)
RING = shapely.get_coordinates(POND)
SIDES = list(itertools.pairwise(RING))
POND_WITH_5_M = 1200 + 140 * 5 + np.pi * 25


def shapes(*geometry, **attributes):
    return gpd.GeoDataFrame(attributes, geometry=list(geometry), crs=SITE_GRID)


def read(exclude=(), obstacles=(), parcel=None, **settings):
    parcel = shapes(PARCEL) if parcel is None else parcel
    with collect_warnings() as warnings:
        return read_site(None, parcel, exclude, obstacles, InputConfig(origin=ORIGIN, **settings), 100), warnings


def walls(ring_sides):
    return [[(*start, 0), (*end, 0), (*end, 3), (*start, 3)] for start, end in ring_sides]


def as_faces(space):
    for wall in walls(SIDES):
        space.add_3dface(wall)


def as_triangles(space):
    for first, second, third, fourth in walls(SIDES):
        space.add_3dface([first, second, third])
        space.add_3dface([first, third, fourth])


def as_polyface(space):
    space.add_polyface().append_faces(walls(SIDES))


def as_mesh(space):
    with space.add_mesh().edit_data() as mesh:
        for wall in walls(SIDES):
            mesh.add_face(wall)


def as_solid(space):
    space.add_solid(RING[[0, 1, 3, 2]])


def as_trace(space):
    space.add_trace(RING[[0, 1, 3, 2]])


def as_lines(space):
    for start, end in SIDES:
        space.add_line(start, end)


DRAWINGS = [as_faces, as_triangles, as_polyface, as_mesh, as_solid, as_trace, as_lines]


@pytest.mark.parametrize("draw", DRAWINGS)
def test_an_area_is_the_same_however_it_is_drawn(draw, tmp_path):
    file = drawn(tmp_path, draw)
    assert read(parcel=file)[0].parcel.area == pytest.approx(1200, rel=1e-4)
    assert read([file])[0].exclusions.area == pytest.approx(1200, rel=1e-4)
    assert read([f"{file}:5"])[0].exclusions.area == pytest.approx(POND_WITH_5_M, rel=1e-3)


@pytest.mark.parametrize("edge", [POND.boundary, shapely.LineString([*RING[:-1], (39.7, 0)])])
def test_a_closed_line_with_a_buffer_excludes_its_inside(edge):
    site, (warning,) = read([shapes(edge, buffer_m=[5])])
    assert site.exclusions.area == pytest.approx(POND_WITH_5_M, rel=1e-3)
    assert "--skip-repairs closed-lines" in warning
    strip, _ = read([(shapes(edge), 5)], skip_repairs=("closed-lines",))
    assert strip.exclusions.area == pytest.approx(POND_WITH_5_M - 30 * 20, rel=1e-3)


def test_fields_between_roads_and_inside_a_ring_road_stay_free():
    grid = [shapely.LineString(np.array([(-90, at), (90, at)])[:, ::way]) for at in (-40, 40) for way in (1, -1)]
    assert not read([(shapes(*grid), 3)])[0].exclusions.contains(shapely.Point(0, 0))
    site, (warning,) = read([(shapes(shapely.box(-95, -95, 95, 95).boundary), 3)])
    assert not site.exclusions.contains(shapely.Point(0, 0))
    assert "Only its buffer is excluded" in warning


def test_an_entity_that_cannot_be_read_is_named_unless_its_layer_is_left_out(tmp_path):
    def draw(space):
        as_solid(space)
        space.add_text("pond")

    file = with_region(drawn(tmp_path, draw))
    with collect_accounts() as accounts:
        _, (warning,) = read([file])
    assert "1 REGION on Wet" in warning
    assert {note["name"] for note in accounts[1].left_out} == {"layer Wet: 1 REGION", "layer 0: 1 TEXT"}
    assert read([f"{file}#!Wet"])[1] == []


def with_region(file):
    """Add a region by hand, since ezdxf writes none that lacks a real body."""
    text = file.read_text().replace("ENTITIES\n", "ENTITIES\n0\nREGION\n100\nAcDbEntity\n8\nWet\n", 1)
    file.write_text(text)
    return file


@pytest.mark.parametrize("choice", ["", "?kind = 'pond'", "?kind LIKE 'p%':0", "#project?kind <> 'fence'"])
def test_one_file_may_hold_the_boundary_and_its_ponds(choice, tmp_path):
    file = tmp_path / "project.gpkg"
    shapes(PARCEL, POND, kind=["fence", "pond"]).to_file(file)
    site, warnings = read([f"{file}{choice}"], parcel=file, where="kind = 'fence'")
    assert site.parcel.area == pytest.approx(40_000)
    assert site.exclusions.area == pytest.approx(1200)
    assert warnings == []


def test_an_exclusion_of_everything_stops_the_run():
    with pytest.raises(NoResultError, match="excludes the whole parcel"):
        read([(shapes(POND), 500)])


@pytest.mark.parametrize(
    ("box", "doubt"),
    [
        ((-100, -100, 100, 90), "excludes 95% of the parcel"),
        ((300, 0, 340, 30), "excludes no part of the parcel"),
        ((9000, 0, 9040, 30), "Nothing in the GeoDataFrame is near"),
    ],
)
def test_an_exclusion_of_nothing_or_nearly_all_leads_the_warnings(box, doubt):
    halves = shapes(shapely.box(-100, -100, 0, 100), shapely.box(0, -100, 100, 100))
    _, (first, second) = read([shapes(shapely.box(*box))], parcel=halves)
    assert doubt in first
    assert "planned as one site" in second


@pytest.mark.parametrize(
    ("attributes", "settings"),
    [({"height_ft": [50]}, {}), ({"height": ["50 ft"]}, {}), ({"height": [50]}, {"size_unit": "ft"})],
)
def test_a_size_in_a_layer_in_feet_needs_a_unit(attributes, settings):
    with pytest.raises(InputError, match="height_ft"):
        read(obstacles=[shapes(POND, height=[50]).to_crs(STATE_PLANE)])
    site, _ = read(obstacles=[shapes(POND, **attributes).to_crs(STATE_PLANE)], **settings)
    assert site.obstacles.height_m == pytest.approx([15.24])


def test_an_attribute_that_may_be_a_buffer_is_named():
    with collect_accounts() as accounts:
        site, (warning,) = read([shapes(POND, BUFF_DIST=[25], owner=["Town"])])
    assert [note["name"] for note in accounts[1].left_out] == ["attribute BUFF_DIST", "attribute owner"]
    assert site.exclusions.area == pytest.approx(1200)
    assert "'BUFF_DIST'" in warning
