"""PVCollada 1.0: a slab for each table, in millimetres with y up, as the published samples have it."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.io.write import collada
from ladera.io.write.meshes import Model, flat_names, y_up
from ladera.results.result import Result
from ladera.shading.scene import normals_of

TO_Z_UP = "1 0 0 0 0 0 -1 0 0 1 0 0 0 0 0 1"
# In the published samples a face runs clockwise from above, starting along its back edge.
CORNER_ORDER = [3, 2, 1, 0]
TRIANGLES = np.array([[3, 1, 2], [1, 3, 0]])


def write_pvc1(result: Result, ids: IntArray, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(_document(result, ids))


def _document(result: Result, ids: IntArray) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="utf-8"?>\n'
    yield '<COLLADA version="1.4.1" xmlns="http://www.collada.org/2005/11/COLLADASchema">\n'
    yield f'<asset>{collada.CONTRIBUTOR}{collada.dates()}<unit meter="0.001" name="millimeter"/></asset>\n'
    yield collada.materials() + "<library_geometries>\n"
    model = Model.of(result, collada.TERRAIN_CELLS)
    tops = model.tables[:, CORNER_ORDER]
    bottoms = tops - collada.MODULE_DEPTH_M * normals_of(model.tables)[:, None]
    slabs = 1000 * y_up(np.hstack([tops, bottoms]))
    placed = {}
    for number, slab in zip(flat_names(result, ids), slabs, strict=True):
        mesh = collada.mesh(f"frame{number}", slab, TRIANGLES, collada.TABLE, _parameters(result, number, slab))
        placed[f"Frame{number}"] = collada.TABLE
        yield f'<geometry id="Frame{number}">{mesh}</geometry>\n'
    for name, (vertices, triangles), material in (
        ("Topography", model.terrain, collada.GROUND),
        ("Obstacles", model.obstacles, collada.OBSTACLE),
    ):
        if len(triangles):
            placed[name] = material
            yield f'<geometry id="{name}">{collada.mesh(name, 1000 * y_up(vertices), triangles, material)}</geometry>\n'
    yield '</library_geometries>\n<library_visual_scenes><visual_scene id="Scene">\n'
    yield f'<node id="Root"><matrix sid="matrix">{TO_Z_UP}</matrix>\n'
    yield from (
        f'<node id="{name}Node">{collada.instance(name, material)}</node>\n' for name, material in placed.items()
    )
    yield "</node></visual_scene></library_visual_scenes>\n"
    yield '<scene><instance_visual_scene url="#Scene"/></scene>\n</COLLADA>\n'


def _parameters(result: Result, number: str, slab: FloatArray) -> str:
    module = result.config.module
    gap = 1000 * result.config.table.module_gap_m
    common = (
        f"<module_width>{1000 * module.width_m:g}</module_width>"
        f"<module_height>{1000 * module.length_m:g}</module_height>"
        f"<module_x_spacing>{gap:g}</module_x_spacing><module_y_spacing>{gap:g}</module_y_spacing>"
        f"<module_manufacturer>generic</module_manufacturer><module_name>{collada.module_name(module)}</module_name>"
    )
    if not result.structure.moves:
        return f"<frame_parameters>{common}</frame_parameters>"
    limit = result.config.tracker.max_angle
    axis = "".join(
        f'<float_array id="tracker{number}AxisFloatArray{n}" count="3">{collada.numbers(end)}</float_array>'
        for n, end in enumerate((slab[[0, 1]] + slab[[3, 2]]) / 2, 1)
    )
    return (
        f"<tracker_parameters>{common}<tracker_type>single_axis_trackers</tracker_type>"
        f"<axis_vertices>{axis}</axis_vertices><min_phi>{-limit:g}</min_phi><max_phi>{limit:g}</max_phi>"
        "<min_theta>0</min_theta><max_theta>0</max_theta></tracker_parameters>"
    )
