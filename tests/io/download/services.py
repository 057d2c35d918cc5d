"""Stand-ins for the terrain and weather services, on loopback."""

import re
import socket
import struct
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import rasterio
from rasterio.io import MemoryFile
from rasterio.transform import Affine
from rasterio.warp import Resampling, reproject

from ladera.io import web
from ladera.io.download.service import SERVICES
from tests.io.read.weather.files import hourly, pvgis_json

SAMPLE = Path(__file__).parents[3] / "sample_dem"
SECOND = 1 / 3600
FOLDERS = {
    "LADERA_COPERNICUS_URL": "copernicus",
    "LADERA_3DEP_URL": "3dep",
    "LADERA_3DEP_SEARCH_URL": "search",
    "LADERA_MAPTERHORN_URL": "mapterhorn",
    "LADERA_MAPTERHORN_SURVEYS_URL": "surveys",
    "LADERA_PVGIS_URL": "pvgis",
}
assert {service.variable for service in SERVICES} < set(FOLDERS), "a test would reach a real service"


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"  # which keeps a connection open
    disable_nagle_algorithm = True

    def do_GET(self):
        server, path = self.server, self.path.partition("?")[0]
        server.asked.append(self.path)
        server.proxy_logins.add(self.headers.get("Proxy-Authorization"))
        span = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", "")) if server.sends_parts else None
        start = int(span[1]) if span else 0
        trouble = server.trouble(path, start) or (404 if path not in server.files else None)
        if trouble == "stall":
            server.finished.wait(10)
            return
        if isinstance(trouble, int):
            self.send_response(trouble)
            self.send_header("Content-Length", "0")
            self.end_headers()
            return
        whole = server.files[path]
        body = whole[start : int(span[2]) + 1] if span else whole
        self.send_response(206 if span else 200)
        if span:
            self.send_header("Content-Range", f"bytes {start}-{start + len(body) - 1}/{len(whole)}")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if trouble == "cut" else body)
        self.close_connection = trouble == "cut"
        server.sent += len(body)

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), Handler)
        self.address = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        self.variables = {variable: f"{self.address}/{folder}" for variable, folder in FOLDERS.items()}
        self.variables["no_proxy"] = "127.0.0.1"
        self.tls = tls
        self.connections = 0
        self.proxy_logins = set()
        self.broken_handshakes = []  # "reset" or "close", for each of the next connections
        self.files, self.asked, self.sent, self.sends_parts = {}, [], 0, True
        self.trouble = lambda path, start: None  # or an HTTP status, "stall" or "cut"
        self.finished = threading.Event()

    def get_request(self):
        """The server passes over a connection for which this raises an OSError."""
        connection, address = super().get_request()
        self.connections += 1
        if self.broken_handshakes:
            with connection:
                connection.recv(2**16)
                if self.broken_handshakes.pop(0) == "reset":
                    connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            raise ConnectionAbortedError
        if self.tls:
            connection = self.tls.wrap_socket(connection, server_side=True)
        return connection, address

    def add_copernicus(self, corner, content, spacing=10):
        """`corner` is like N36_00_W080."""
        name = f"Copernicus_DSM_COG_{spacing}_{corner}_00_DEM"
        self.files[f"/copernicus/{name}/{name}.tif"] = content

    def add_3dep(self, corner, content):
        self.files[f"/3dep/{corner}/USGS_13_{corner}.tif"] = content

    def add_sample_site(self):
        """The sample's hills, carried on level to the edges of the tiles around them, and a year of weather."""
        grid, z = Affine(SECOND, 0, -80.25, 0, -SECOND, 36.35), np.full((1800, 2160), np.nan, np.float32)
        with rasterio.open(SAMPLE / "dem.tif") as dem:
            where = {"dst_transform": grid, "dst_crs": "EPSG:4326", "dst_nodata": np.nan}
            reproject(rasterio.band(dem, 1), z, resampling=Resampling.bilinear, **where)
        tile = geotiff(np.nan_to_num(z, nan=np.nanmean(z)), grid)
        for corner in ("N36_00_W080", "N36_00_W081", "N35_00_W080", "N35_00_W081"):
            self.add_copernicus(corner, tile)
        self.files["/search/products"] = b'{"total": 0, "items": []}'
        self.files["/pvgis/tmy"] = pvgis_json(hourly()).encode()


@contextmanager
def offline_services(monkeypatch, cache, tls=None):
    with Server(tls) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        for variable, value in server.variables.items():
            monkeypatch.setenv(variable, value)
        monkeypatch.setenv("XDG_CACHE_HOME", str(cache))
        monkeypatch.setattr(web, "RETRY_WAITS_S", (0, 0, 0))
        try:
            yield server
        finally:
            server.finished.set()
            server.shutdown()


def geotiff(z, transform, crs="EPSG:4326", **options):
    """Tiled and compressed, as the services' files are."""
    shape = {"height": z.shape[0], "width": z.shape[1], "count": 1, "dtype": "float32"}
    packing = {"tiled": True, "compress": "deflate", "zlevel": 1, "predictor": 3}
    with MemoryFile() as memory:
        with memory.open(driver="GTiff", crs=crs, transform=transform, **shape, **packing | options) as raster:
            raster.write(z.astype("float32"), 1)
        return memory.read()
