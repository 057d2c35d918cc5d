import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from ladera.config.energy import EnergyConfig
from ladera.errors import InputError
from ladera.io import web
from ladera.io.read.weather import pvgis
from ladera.io.read.weather.load import load_weather
from ladera.terrain.frame import Frame
from tests.energy.scenes import GREENSBORO
from tests.io.read.weather.files import hourly, pvgis_json


class Replay(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        if self.server.reply is None:
            self.server.finished.wait(5)
            return
        status, body = self.server.first.pop(0) if self.server.first else self.server.reply
        self.send_response(status)
        if status == 429:
            self.send_header("Retry-After", "2")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Replay) as local:
        local.asked, local.reply, local.finished = [], None, threading.Event()
        local.first, local.waits_s = [], []
        monkeypatch.setattr(web, "time", SimpleNamespace(sleep=local.waits_s.append))
        threading.Thread(target=local.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("LADERA_PVGIS_URL", f"http://127.0.0.1:{local.server_port}/api")
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield local
        local.finished.set()
        local.shutdown()


def download(frame=GREENSBORO[1]):
    return load_weather("pvgis", None, frame, 0, EnergyConfig())


@pytest.mark.filterwarnings("ignore::ladera.errors.LaderaWarning")
def test_the_real_reply_is_read(server, data):
    server.reply = 200, (data / "weather/tmy_45.000_8.000_2005_2023.json").read_bytes()
    assert download(Frame(45, 8)).ghi.sum() / 1000 == pytest.approx(1435.86, abs=0.01)


def test_a_year_is_downloaded_once_and_again_if_its_copy_is_damaged(server, tmp_path):
    server.reply = 200, pvgis_json(hourly()).encode()
    assert download().ghi.sum() == download().ghi.sum() == pytest.approx(hourly()["ghi"].sum())
    assert server.asked == ["/api/tmy?lat=36.1000&lon=-79.9500&usehorizon=0&outputformat=json"]
    (kept,) = (tmp_path / "ladera").iterdir()
    kept.write_text("{")
    download()
    assert len(server.asked) == 2


def test_a_shore_site_is_asked_for_where_it_is_and_not_rounded_out_to_sea(server):
    server.reply = 200, pvgis_json(hourly()).encode()
    pvgis.download_pvgis(36.10449, -79.95451)
    assert "lat=36.1045&lon=-79.9545&" in server.asked[0]


def test_a_busy_service_is_asked_again_after_a_wait(server):
    server.first, server.reply = [(529, b""), (429, b"")], (200, pvgis_json(hourly()).encode())
    assert download().ghi.sum() == pytest.approx(hourly()["ghi"].sum())
    assert server.waits_s == [1, 2]


def test_a_short_year_is_not_cached_and_one_that_was_is_replaced(server, tmp_path):
    short = pvgis_json(hourly().iloc[:5000])
    server.first, server.reply = [(200, short.encode())], (200, pvgis_json(hourly()).encode())
    with pytest.raises(InputError, match="only 5,000 of the year's 8,760 hours"):
        download()
    assert list(tmp_path.iterdir()) == []
    download()
    (cached,) = (tmp_path / "ladera").iterdir()
    cached.write_text(short)
    assert len(download().ghi) == 8760


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        ((400, b'{"message": "Location over the sea."}'), r"\(Location over the sea\). Check where the site is"),
        ((529, b"busy"), r"HTTP 529\). Try later"),
        ((200, b"<html>Sign in to the hotel's network</html>"), "not a whole typical year"),
        (None, "timed out.*If you are offline"),
    ],
)
def test_a_failure_is_one_line_and_is_not_kept(server, reply, words, monkeypatch, tmp_path):
    monkeypatch.setattr(pvgis, "TIME_OUT_S", 10 if reply else 0.1)
    server.reply = reply
    with pytest.raises(InputError, match=words):
        download()
    assert list(tmp_path.iterdir()) == []
