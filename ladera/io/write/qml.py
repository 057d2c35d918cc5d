"""QGIS styles."""

from itertools import pairwise

import geopandas as gpd
import shapely

from ladera.io.write.markup import escaped
from ladera.io.write.palette import Classes, energy_field, rgb, specific_yield
from ladera.io.write.styles import Look, style_of

OPEN_END = 1e9  # so that a table which is edited later still falls in a class


def qml_of(name: str, layer: gpd.GeoDataFrame) -> str:
    """Return the QGIS style of a layer of the result, as QML."""
    look = style_of(name).look
    scale = style_of(name).qgis_scale
    dimension = int(shapely.get_dimensions(layer.geometry.to_numpy()).max())
    if name == "tables":
        renderer = _by_yield(layer)
    elif style_of(name).kinds:
        renderer = _by_kind({**style_of(name).kinds, "": look}, dimension)
    else:
        renderer = f'<renderer-v2 type="singleSymbol"><symbols>{_symbol(0, look, dimension)}</symbols></renderer-v2>'
    return (
        "<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>\n"
        f'<qgis version="3.22.0" styleCategories="Symbology|Rendering" hasScaleBasedVisibilityFlag="{scale > 0:d}" '
        f'minScale="{scale}" maxScale="0">\n{renderer}\n</qgis>\n'
    )


def _by_yield(tables: gpd.GeoDataFrame) -> str:
    classes = Classes.of(specific_yield(tables)[1], 1)
    bounds = pairwise([0, *classes.edges[1:-1], OPEN_END])
    ranges = "".join(
        f'<range lower="{low:g}" upper="{high:g}" symbol="{n}" label="{label} kWh/kWp" render="true"/>\n'
        for n, ((low, high), label) in enumerate(zip(bounds, classes.labels(), strict=True))
    )
    symbols = "".join(_symbol(n, Look.solid(colour, 0.1), 2) for n, colour in enumerate(classes.colours))
    value = escaped(f'coalesce("{energy_field(tables)}" / "dc_kwp", 0)')
    return (
        f'<renderer-v2 type="graduatedSymbol" graduatedMethod="GraduatedColor" attr="{value}">\n'
        f"<ranges>\n{ranges}</ranges>\n<symbols>\n{symbols}</symbols>\n</renderer-v2>"
    )


def _by_kind(looks: dict[str, Look], dimension: int) -> str:
    """Return a renderer with a look for each `kind`. QGIS gives the look of the empty kind to all other features."""
    categories = "".join(
        f'<category value="{kind}" symbol="{n}" label="{look.label}" render="true"/>\n'
        for n, (kind, look) in enumerate(looks.items())
    )
    symbols = "".join(_symbol(n, look, dimension) for n, look in enumerate(looks.values()))
    return (
        '<renderer-v2 type="categorizedSymbol" attr="kind">\n'
        f"<categories>\n{categories}</categories>\n<symbols>\n{symbols}</symbols>\n</renderer-v2>"
    )


def _symbol(number: int, look: Look, dimension: int) -> str:
    line = _colour(look.line, 1)
    fill = _colour(look.fill or look.line, look.opacity)
    outlined = {"color": fill, "outline_color": line, "outline_width": look.width, "outline_width_unit": "Point"}
    kind, options = (
        ("marker", outlined | {"name": "circle", "size": 2.2}),
        ("line", {"line_color": line, "line_width": look.width, "line_width_unit": "Point"}),
        ("fill", outlined | {"style": "solid" if look.fill else "no"}),
    )[dimension]
    listed = "".join(f'<Option type="QString" name="{key}" value="{value}"/>' for key, value in options.items())
    return (
        f'<symbol type="{kind}" name="{number}" alpha="1"><layer class="Simple{kind.title()}" enabled="1">'
        f'<Option type="Map">{listed}</Option></layer></symbol>\n'
    )


def _colour(colour: str, opacity: float) -> str:
    return ",".join(map(str, (*rgb(colour), round(255 * opacity))))
