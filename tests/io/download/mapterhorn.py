"""A stand-in for Mapterhorn: its height tiles, its vector tiles of coverage, and its catalogue."""

import io
import json
import math
import re

import numpy as np
from PIL import Image

from tests.io.download.sites import hills

EXTENT = 4096  # a vector tile's own units, across it
BUFFER = 64
WORLD = (-180, -80, 180, 80)


def survey(key, name, resolution_m, box=WORLD):
    """An entry of the catalogue, and the west, south, east and north of what it covers."""
    return {
        "source": key,
        "name": name,
        "resolution": resolution_m,
        "producer": "The Survey Office",
        "license": "CC BY 4.0",
        "box": box,
    }


def add_mapterhorn(server, surveys, finest_zoom=16, heights=hills):
    """Tiles are made as they are asked for. Copernicus covers the world, as it does in the real one."""
    surveys = [survey("glo30", "COPERNICUS GLO-30", 30), *surveys]
    server.files["/surveys/attribution.json"] = json.dumps(surveys).encode()

    def make_tile(path, start):
        if not path.endswith((".webp", ".mvt")) or path in server.files:
            return
        zoom, column, row = map(int, re.findall(r"\d+", path))
        if column >= 2**zoom:
            return
        if path.endswith(".mvt") and zoom <= 14:
            server.files[path] = _coverage(surveys, zoom, column, row)
        elif path.endswith(".webp") and zoom <= finest_zoom:
            server.files[path] = _terrarium(heights, zoom, column, row)

    server.trouble = make_tile


def _terrarium(heights, zoom, column, row):
    centres = (np.arange(512) + 0.5) / 512
    east = (column + centres) / 2**zoom * 360 - 180
    north = np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * (row + centres) / 2**zoom))))
    code = np.round((heights(east[None], north[:, None]) + 32768) * 256).astype(int)
    colours = np.dstack([code >> 16, code >> 8 & 255, code & 255]).astype(np.uint8)
    picture = io.BytesIO()
    Image.fromarray(colours).save(picture, "WEBP", lossless=True, method=0, quality=0)
    return picture.getvalue()


def _coverage(surveys, zoom, column, row):
    """A Mapbox vector tile, version 2, with a rectangle for each survey that reaches it."""

    def in_tile(longitude, latitude):
        x = (longitude + 180) / 360 * 2**zoom - column
        y = (1 - math.log(math.tan(math.radians(45 + latitude / 2))) / math.pi) / 2 * 2**zoom - row
        return [min(max(round(EXTENT * share), -BUFFER), EXTENT + BUFFER) for share in (x, y)]

    layer = _number(15, 2) + _bytes(1, b"coverage") + _bytes(3, b"source") + _number(5, EXTENT)
    for index, entry in enumerate(surveys):
        west, south, east, north = entry["box"]
        left, top = in_tile(west, north)
        right, bottom = in_tile(east, south)
        layer += _bytes(4, _bytes(1, entry["source"].encode()))
        if left < right and top < bottom:
            steps = map(_zigzag, (right - left, 0, 0, bottom - top, left - right, 0))
            commands = [9, _zigzag(left), _zigzag(top), 26, *steps, 15]  # move, draw three lines, close
            shape = b"".join(map(_varint, commands))
            layer += _bytes(2, _bytes(2, bytes([0, index])) + _number(3, 3) + _bytes(4, shape))
    return _bytes(3, layer)


def _zigzag(number):
    return 2 * number if number >= 0 else -2 * number - 1


def _varint(number):
    return bytes([number]) if number < 128 else bytes([number % 128 + 128]) + _varint(number // 128)


def _number(field, number):
    return _varint(8 * field) + _varint(number)


def _bytes(field, content):
    return _varint(8 * field + 2) + _varint(len(content)) + content
