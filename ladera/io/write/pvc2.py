"""PVCollada 2.0: a rack for each size and orientation of table, and an instance for each table, in millimetres."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.io.write import collada
from ladera.io.write.markup import escaped
from ladera.io.write.meshes import Model, flat_names, quad_mesh
from ladera.results.result import Result
from ladera.shading.scene import normals_of, orientation_of
from ladera.terrain.row_frame import RowFrame

NAMESPACE = "https://pvcollada.org/2026/XMLSchema"


class _Rack(NamedTuple):
    """A rack is the model that all tables of one size and orientation share."""

    table: int  # the index of one of them
    tilt: float  # nominal, in degrees
    azimuth: float
    axes: FloatArray  # (3, 3): unit vectors along the row, up the table and normal to it, as rows


def write_pvc2(result: Result, ids: IntArray, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(_document(result, ids))


def _document(result: Result, ids: IntArray) -> Iterator[str]:
    model = Model.of(result, collada.TERRAIN_CELLS)
    racks, rack_of_table = _racks(result)
    scenery = list(_scenery(model))
    yield _head(result, model.altitude_m) + collada.materials() + "<library_geometries>\n"
    yield from (_rack_geometry(result, number, rack) for number, rack in enumerate(racks))
    yield from (geometry for geometry, _ in scenery)
    yield "</library_geometries>\n<library_nodes>\n"
    yield from (_table_model(result, number) for number in range(len(racks)))
    yield '</library_nodes>\n<library_visual_scenes><visual_scene id="Scene">\n'
    yield from (node for _, node in scenery)
    yield from _table_instances(model.tables, flat_names(result, ids), racks, rack_of_table)
    yield '</visual_scene></library_visual_scenes>\n<scene><instance_visual_scene url="#Scene"/></scene>\n</COLLADA>\n'


def _racks(result: Result) -> tuple[list[_Rack], IntArray]:
    """Return the racks, and the index of each table's rack. Flush modules take the tilt of their surface."""
    tables = result.layout.tables.as_flats
    is_flush = result.structure.flush
    true_axes = _axes_of(tables.corners)
    tilt = np.full(len(tables), result.structure.tilt)
    azimuth = np.degrees(np.arctan2(true_axes[:, 0, 0], true_axes[:, 0, 1])) + 90
    if is_flush:
        true_tilt, true_azimuth = orientation_of(tables.corners)
        tilt = true_tilt.round(1)
        azimuth = np.where(tilt > 0, true_azimuth, azimuth)
    azimuth = azimuth.round(1) % 360
    keys = np.column_stack([tables.modules_up, tables.modules_along, tables.sides_m.round(2), tilt, azimuth])
    _, firsts, kind = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    racks = [
        _Rack(k, tilt[k], azimuth[k], true_axes[k] if is_flush else _level_axes(tilt[k], azimuth[k])) for k in firsts
    ]
    return racks, kind.ravel()


def _axes_of(corners: FloatArray) -> FloatArray:
    """Return each table's true axes, as in `_Rack`, with shape (n, 3, 3)."""
    along = corners[:, 1] - corners[:, 0]
    normals = normals_of(corners)
    along /= np.linalg.norm(along, axis=1, keepdims=True)
    return np.stack([along, np.cross(normals, along), normals], axis=1)


def _level_axes(tilt: float, azimuth: float) -> FloatArray:
    """Return the axes of a table on level ground, from its tilt and azimuth in degrees."""
    cos = np.cos(np.radians(tilt))
    sin = np.sin(np.radians(tilt))
    return RowFrame(azimuth).to_local([[1, 0, 0], [0, cos, sin], [0, -sin, cos]])


def _head(result: Result, altitude_m: float) -> str:
    site = result.site
    module = result.config.module
    about = _tags(
        name=collada.module_name(module),
        module_type="bifacial" if module.bifaciality else "monofacial",
        nom_power=f"{module.power_w:g}",
        length=f"{1000 * module.length_m:g}",
        width=f"{1000 * module.width_m:g}",
        depth=f"{1000 * collada.MODULE_DEPTH_M:g}",
    )
    project = _tags(
        software=_tags(source="Ladera", target="PVsyst"),
        project=_tags(name=escaped(site.name)),
        components=_tags(modules=f'<pv:module id="Module">{about}</pv:module>'),
    )
    return (
        f'<?xml version="1.0" encoding="utf-8"?>\n<COLLADA xmlns:pv="{NAMESPACE}" version="1.5.0" '
        f'xmlns="http://www.collada.org/2008/03/COLLADASchema">\n<asset>{collada.CONTRIBUTOR}'
        f"<coverage><geographic_location><longitude>{site.frame.longitude:.8f}</longitude>"
        f'<latitude>{site.frame.latitude:.8f}</latitude><altitude mode="absolute">{altitude_m:.2f}</altitude>'
        f'</geographic_location></coverage>{collada.dates()}<unit meter="0.001" name="mm"/><up_axis>Z_UP</up_axis>'
        f"{_extra(project)}</asset>\n"
    )


def _rack_geometry(result: Result, number: int, rack: _Rack) -> str:
    tables = result.layout.tables.as_flats
    table = result.config.table
    moves = result.structure.moves
    half_sides_mm = 500 * tables.sides_m[rack.table]
    outline = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * half_sides_mm @ rack.axes[:2]
    gap_mm = f"{1000 * table.module_gap_m:g}"
    about = _tags(
        rack_type="tracker" if moves else "fixed_tilt",
        row_spacing=gap_mm,
        column_spacing=gap_mm,
        module_rows=tables.modules_up[rack.table],
        module_columns=tables.modules_along[rack.table],
        module_orientation=table.orientation,
    )
    if moves:
        about += _tags(tracker_azimuth=(rack.azimuth + 90) % 360)
    else:
        about += _tags(tilt=rack.tilt, azimuth=rack.azimuth)
    about += _tags(module_id="Module")
    mesh = collada.mesh(f"rack{number}", *quad_mesh(outline[None]), collada.TABLE)
    return f'<geometry id="Rack{number}">{mesh}{_extra(_tags(rack=about))}</geometry>\n'


def _scenery(model: Model) -> Iterator[tuple[str, str]]:
    """Yield the XML of a geometry and of its node, for the terrain and then for the obstacles."""
    for name, mesh, material in (
        ("Terrain", model.terrain, collada.GROUND),
        ("Obstacles", model.obstacles, collada.OBSTACLE),
    ):
        if not len(mesh.triangles):
            continue
        about = ""
        mark = ""
        if name == "Terrain":
            about = _extra(_tags(terrain=_tags(vertex_count=len(mesh.vertices), triangle_count=len(mesh.triangles))))
            mark = _extra('<pv:instance_terrain id="InstanceTerrain"/>')
        shape = collada.mesh(name, 1000 * mesh.vertices, mesh.triangles, material)
        yield (
            f'<geometry id="{name}">{shape}{about}</geometry>\n',
            f'<node id="{name}Node">{collada.instance(name, material, mark)}</node>\n',
        )


def _table_model(result: Result, number: int) -> str:
    about = _tags(type="fixed")
    if result.structure.moves:
        limit = result.config.tracker.max_angle
        about = _tags(type="tracker", tracker_type="single_axis", tracker_max_rotation=f"{-limit:g} {limit:g}")
    rack = collada.instance(f"Rack{number}", collada.TABLE, _extra(f'<pv:instance_rack id="RackInstance{number}"/>'))
    return f'<node id="TableModel{number}">{rack}{_extra(_tags(table=about))}</node>\n'


def _table_instances(
    corners: FloatArray, names: list[str], racks: list[_Rack], rack_of_table: IntArray
) -> Iterator[str]:
    """Each table is its rack, turned from the rack's axes to its own and moved to its centre."""
    rack_axes = np.array([rack.axes for rack in racks])
    rotations = _axes_of(corners).transpose(0, 2, 1) @ rack_axes[rack_of_table]
    centres_mm = (1000 * corners.mean(axis=1)).round(1)
    matrices = np.concatenate([rotations, centres_mm[..., None]], axis=2)
    for number, rack, matrix in zip(names, rack_of_table.tolist(), matrices, strict=True):
        reference = _tags(instance_racks_array=f'<pv:instance_rack_ref id="RackOf{number}" url="#RackInstance{rack}"/>')
        about = _extra(f'<pv:instance_table id="InstanceTable{number}">{reference}</pv:instance_table>')
        yield f'<node id="Table{number}"><matrix>{collada.numbers(matrix, 7)} 0 0 0 1</matrix>'
        yield f'<instance_node url="#TableModel{rack}">{about}</instance_node></node>\n'


def _tags(**contents: object) -> str:
    return "".join(f"<pv:{tag}>{content}</pv:{tag}>" for tag, content in contents.items())


def _extra(content: str) -> str:
    return f'<extra><technique profile="PVCollada-2.0">{content}</technique></extra>'
