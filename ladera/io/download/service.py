"""The addresses of the terrain services, and what to say when one fails."""

import os
from collections.abc import Mapping
from dataclasses import dataclass

from ladera.errors import InputError
from ladera.io import web

TIME_OUT_S = 30.0  # with no byte at all
BUSY = (429, 500, 502, 503, 504)
NOT_FOUND = 404
MAX_REPLY_BYTES = 600 * 2**20  # a whole 3DEP tile, from a mirror that cannot send a part


class ServiceError(InputError):
    """A service could not be reached, or sent something that cannot be used."""


@dataclass(frozen=True)
class Service:
    name: str
    usual_address: str
    variable: str  # of the environment: it replaces the address

    @property
    def address(self) -> str:
        return (os.environ.get(self.variable) or self.usual_address).rstrip("/")

    @property
    def is_replaced(self) -> bool:
        return bool(os.environ.get(self.variable))

    def get(self, url: str, headers: Mapping[str, str] | None = None) -> web.Reply | None:
        """Return the reply, or None if the service has no such file."""
        try:
            reply = web.get(url, self.name, TIME_OUT_S, MAX_REPLY_BYTES, BUSY, headers)
        except web.NoReplyError as error:
            raise self.failed(f"could not be read ({error})") from error
        if reply.status == NOT_FOUND:
            return None
        if not reply.is_success:
            raise self.failed(f"answered HTTP {reply.status}")
        return reply

    def failed(self, how: str) -> ServiceError:
        check = self.variable if self.is_replaced else "your connection"
        return ServiceError(f"{self.name} {how}. Check {check}, try later, or choose another --source.")


GLO_30 = Service("Copernicus", "https://copernicus-dem-30m.s3.amazonaws.com", "LADERA_COPERNICUS_URL")
GLO_90 = Service("Copernicus", "https://copernicus-dem-90m.s3.amazonaws.com", "LADERA_COPERNICUS_URL")
USGS_TILES = Service(
    "USGS 3DEP", "https://prd-tnm.s3.amazonaws.com/StagedProducts/Elevation/13/TIFF/current", "LADERA_3DEP_URL"
)
USGS_LIDAR = Service("The National Map", "https://tnmaccess.nationalmap.gov/api/v1", "LADERA_3DEP_SEARCH_URL")
MAPTERHORN = Service("Mapterhorn", "https://tiles.mapterhorn.com", "LADERA_MAPTERHORN_URL")
MAPTERHORN_COVERAGE = Service(
    "Mapterhorn's map of surveys", "https://single-archive-tiles.mapterhorn.com", "LADERA_MAPTERHORN_SURVEYS_URL"
)
MAPTERHORN_CATALOGUE = Service(
    "Mapterhorn's catalogue", "https://download.mapterhorn.com", "LADERA_MAPTERHORN_SURVEYS_URL"
)
SERVICES = (GLO_30, GLO_90, USGS_TILES, USGS_LIDAR, MAPTERHORN, MAPTERHORN_COVERAGE, MAPTERHORN_CATALOGUE)


def may_ask(service: Service) -> bool:
    """Say whether to try a service that the user did not name. With a mirror, no other service learns of the site."""
    return service.is_replaced or not any(each.is_replaced for each in SERVICES)
