"""Downloads go through the proxy in QGIS's options. Both the proxy and the services are stand-ins on loopback."""

import base64

import pytest

from ladera.cli import main
from qgis_plugin.tests.runner import Qgis, needs_qgis
from tests.io.download.services import offline_services

pytestmark = needs_qgis


@pytest.fixture
def servers(monkeypatch, tmp_path):
    """The proxy, and the services. The variables of the environment point to the services, with no proxy."""
    with offline_services(monkeypatch, tmp_path) as proxy, offline_services(monkeypatch, tmp_path) as services:
        services.add_sample_site()
        proxy.files = {services.address + path: content for path, content in services.files.items()}
        yield proxy, services


def fetch_with_proxy(proxy, site, home, *more_options):
    qgis = Qgis(home)
    assert main(["qgis", "install", "--profile", str(qgis.profile)]) == 0
    options = ["proxyEnabled=true", "proxyType=HttpProxy", "proxyHost=127.0.0.1", f"proxyPort={proxy.server_port}"]
    with (qgis.profile / "QGIS" / "QGIS3.ini").open("a") as settings:
        print("[proxy]", *options, *more_options, sep="\n", file=settings)
    qgis.run("fetch", PARCEL=site.parcel, SOURCE="copernicus", OUTPUT=home / "terrain")


def test_get_terrain_goes_through_the_proxy_with_its_login(servers, site, tmp_path):
    proxy, services = servers
    fetch_with_proxy(proxy, site, tmp_path, "proxyUser=planner", "proxyPassword=a/b@c#1")
    assert proxy.proxy_logins == {"Basic " + base64.b64encode(b"planner:a/b@c#1").decode()}
    assert services.asked == []


def test_an_address_that_the_options_exempt_is_asked_directly(servers, site, tmp_path):
    proxy, services = servers
    fetch_with_proxy(proxy, site, tmp_path, f"noProxyUrls={services.address}")
    assert services.asked
    assert proxy.asked == []
