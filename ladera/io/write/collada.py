"""The parts of COLLADA that both versions of PVCollada are made of."""

from datetime import UTC, datetime
from pathlib import PureWindowsPath

from ladera.arrays import FloatArray, IntArray
from ladera.config.equipment import ModuleConfig
from ladera.io.write.markup import escaped
from ladera.version import __version__

TERRAIN_CELLS = 100  # PVsyst is very slow with a finer terrain
MODULE_DEPTH_M = 0.035
# Named as in the published samples, where the material's name tells tables from the ground.
MATERIALS = {
    "Frames": "0.1 0.2 0.5",
    "Tree_trunk": "0.4 0.3 0.1",
    "Tree_crown": "0.1 0.4 0.1",
    "Topography_mesh": "0.4 0.5 0.3",
}
TABLE = "Material0"
OBSTACLE = "Material2"
GROUND = "Material3"
CONTRIBUTOR = f"<contributor><authoring_tool>Ladera {__version__}</authoring_tool></contributor>"


def dates() -> str:
    now = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
    return f"<created>{now}</created><modified>{now}</modified>"


def module_name(module: ModuleConfig) -> str:
    """Return the module's name, escaped for XML. For a PAN file that is the file's name, without its folder."""
    name = module.model or "generic"
    return escaped(PureWindowsPath(name).stem if name.lower().endswith(".pan") else name)


def materials() -> str:
    listed = "".join(
        f'<material id="Material{n}" name="{name}"><instance_effect url="#Material{n}-fx"/></material>\n'
        for n, name in enumerate(MATERIALS)
    )
    effects = "".join(
        f'<effect id="Material{n}-fx" name="Material{n}"><profile_COMMON><technique sid="standard"><lambert><diffuse>'
        f'<color sid="diffuse">{colour} 1</color></diffuse></lambert></technique></profile_COMMON></effect>\n'
        for n, colour in enumerate(MATERIALS.values())
    )
    return f"<library_materials>\n{listed}</library_materials>\n<library_effects>\n{effects}</library_effects>\n"


def numbers(values: FloatArray, decimals: int = 1) -> str:
    rounded = values.round(decimals) + 0.0  # adding 0 turns -0.0 into 0.0
    return " ".join(map(repr, rounded.ravel().tolist()))


def mesh(name: str, vertices: FloatArray, triangles: IntArray, material: str, parameters: str = "") -> str:
    """Return the XML of a mesh. Its vertices, of shape (n, 3), are in millimetres."""
    return (
        f'<mesh><source id="{name}MeshSource"><float_array id="{name}FloatArray" count="{vertices.size}">'
        f'{numbers(vertices)}</float_array><technique_common><accessor count="{len(vertices)}" '
        f'source="#{name}FloatArray" stride="3"><param name="X" type="float"/><param name="Y" type="float"/>'
        '<param name="Z" type="float"/></accessor></technique_common></source>'
        f'<vertices id="{name}VerticesSource"><input semantic="POSITION" source="#{name}MeshSource"/></vertices>'
        f'<triangles count="{len(triangles)}" material="{material}">'
        f'<input offset="0" semantic="VERTEX" source="#{name}VerticesSource"/>'
        f"<p>{' '.join(map(str, triangles.ravel().tolist()))}</p></triangles>{parameters}</mesh>"
    )


def instance(geometry: str, material: str, extra: str = "") -> str:
    return (
        f'<instance_geometry url="#{geometry}"><bind_material><technique_common>'
        f'<instance_material symbol="{material}" target="#{material}"/></technique_common></bind_material>'
        f"{extra}</instance_geometry>"
    )
