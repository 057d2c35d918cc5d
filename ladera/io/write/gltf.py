"""Binary glTF: tables and obstacles on the terrain, in metres from the site's centre, with y up and -z to the north."""

from pathlib import Path

import trimesh
from trimesh.visual import TextureVisuals
from trimesh.visual.material import PBRMaterial

from ladera.io.write.meshes import Model, quad_mesh, y_up
from ladera.results.result import Result

TERRAIN_CELLS = 400
COLOURS = {"terrain": (110, 130, 75, 255), "tables": (15, 30, 85, 255), "obstacles": (35, 70, 35, 255)}


def write_gltf(result: Result, path: Path) -> None:
    model = Model.of(result, TERRAIN_CELLS)
    frame = result.site.frame
    meshes = {"terrain": model.terrain, "tables": quad_mesh(model.tables), "obstacles": model.obstacles}
    origin = {"latitude": frame.latitude, "longitude": frame.longitude, "altitude_m": model.altitude_m}
    scene = trimesh.Scene(metadata=origin)
    for name, (vertices, triangles) in meshes.items():
        if len(triangles):
            material = PBRMaterial(name, baseColorFactor=COLOURS[name], metallicFactor=0.0, doubleSided=True)
            mesh = trimesh.Trimesh(y_up(vertices), triangles, visual=TextureVisuals(material=material), process=False)
            scene.add_geometry(mesh, node_name=name, geom_name=name)
    path.write_bytes(trimesh.exchange.gltf.export_glb(scene))
