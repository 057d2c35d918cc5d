"""A GeoTIFF on a web server, of which only the needed blocks are downloaded.

GDAL decodes it, but the requests are ours: GDAL's own do not tell a missing tile from a failing service.
"""

import io
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyproj
import rasterio
from rasterio.transform import Affine
from rasterio.warp import Resampling
from rasterio.windows import Window, intersect

from ladera.arrays import Bounds
from ladera.io import web
from ladera.io.download.heights import HeightRaster, window_over
from ladera.io.download.service import Service
from ladera.io.read.dem.gdal import GDAL_ERRORS

LEAST_REQUEST_BYTES = 2**14  # enough for a header and its list of blocks
POSSIBLE_M = (-500.0, 9000.0)  # a value beyond these marks a void
NAME = "tile.tif"


def open_tiff(service: Service, url: str, shift: float = 0.0) -> "RemoteTiff | None":
    """Open a file on a server, or return None if it is not there. `shift` is added to its longitudes, in degrees."""
    first = service.get(url, _span(0, LEAST_REQUEST_BYTES))
    return RemoteTiff(_Download(service, url, first), shift) if first else None


class RemoteTiff:
    def __init__(self, download: "_Download", shift: float) -> None:
        self._download = download
        with self._opened() as dataset:
            if not dataset.crs or dataset.transform.e >= 0:
                raise download.damaged()
            self.crs = pyproj.CRS(dataset.crs.to_wkt())
            self.transform: Affine = Affine.translation(shift, 0) * dataset.transform
            self._whole = Window(0, 0, dataset.width, dataset.height)

    def read(self, box: Bounds, step: int = 1) -> HeightRaster | None:
        """Download the part inside a box, with cells about `step` times as wide, or return None if there is none.

        The box is in the file's own coordinate system.
        """
        wanted = window_over(self.transform, box)
        if not intersect(wanted, self._whole):
            return None
        window = wanted.intersection(self._whole)
        rows = math.ceil(window.height / step)
        columns = math.ceil(window.width / step)
        with self._opened() as dataset:
            band = dataset.read(1, window=window, out_shape=(rows, columns), resampling=Resampling.average, masked=True)
        z = band.astype(np.float32).filled(np.nan)
        z[(z < POSSIBLE_M[0]) | (z > POSSIBLE_M[1])] = np.nan
        corner = self.transform * Affine.translation(window.col_off, window.row_off)
        return HeightRaster(z, self.crs, corner * Affine.scale(window.width / columns, window.height / rows))

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        try:
            with (
                rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GDAL_PAM_ENABLED="NO"),
                rasterio.open(NAME, driver="GTiff", opener=self._file) as dataset,
            ):
                yield dataset
        except GDAL_ERRORS as error:
            raise self._download.failure or self._download.damaged() from error
        if self._download.failure:
            raise self._download.failure

    def _file(self, path: str, mode: str = "rb") -> "_File":
        if path != NAME:
            raise FileNotFoundError(path)
        return _File(self._download)


class _Download:
    """This keeps the parts of a file that have come so far, and asks for any other that is needed."""

    def __init__(self, service: Service, url: str, first: web.Reply) -> None:
        self._service = service
        self._url = url
        self.size = _place_of(first)[1]
        self._parts = [(0, first.body)]
        self.failure: BaseException | None = None

    def part(self, start: int, stop: int) -> bytes:
        for offset, data in self._parts:
            if offset <= start and stop <= offset + len(data):
                return data[start - offset : stop - offset]
        reply = self._service.get(self._url, _span(start, max(stop, start + LEAST_REQUEST_BYTES)))
        if not reply or _place_of(reply) != (start, self.size) or len(reply.body) < stop - start:
            raise self.damaged()
        self._parts.append((start, reply.body))
        return reply.body[: stop - start]

    def damaged(self) -> Exception:
        return self._service.failed(f"sent a damaged {self._url.rpartition('/')[2][:80]}")


class _File(io.RawIOBase):
    """GDAL reads a download through this. No exception can pass through GDAL, so it is kept and raised afterwards."""

    def __init__(self, download: _Download) -> None:
        self._download = download
        self._position = 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origins = {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self._download.size}
        self._position = origins[whence] + offset
        return self._position

    def read(self, size: int = -1) -> bytes:
        start = self._position
        end = self._download.size
        stop = end if size < 0 else min(start + size, end)
        if self._download.failure or start >= stop:
            return b""
        try:
            data = self._download.part(start, stop)
        except BaseException as error:
            self._download.failure = error
            return b""
        self._position = stop
        return data


def _span(start: int, stop: int) -> dict[str, str]:
    return {"Range": f"bytes={start}-{stop - 1}"}


def _place_of(reply: web.Reply) -> tuple[int, int]:
    """Return the byte of the file at which a reply starts, and the file's size in bytes."""
    stated = re.fullmatch(r"bytes (\d+)-\d+/(\d+)", reply.headers.get("Content-Range", ""))
    if not stated:  # a plain server sends the whole file
        return 0, len(reply.body)
    return int(stated[1]), int(stated[2])
