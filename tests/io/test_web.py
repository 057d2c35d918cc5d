import socket
import ssl

import certifi
import pytest
import trustme

from ladera.io import web
from ladera.io.web import RETRY_WAITS_S
from tests.io.download.services import offline_services


@pytest.fixture
def stores(tmp_path, monkeypatch):
    """The files of the system's certificates and of certifi's. Each holds only an authority that signed nothing."""
    files = {name: tmp_path / f"{name}.pem" for name in ("system", "certifi")}
    for file in files.values():
        trustme.CA().cert_pem.write_to_path(file)
    monkeypatch.setenv("SSL_CERT_FILE", str(files["system"]))
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path))
    monkeypatch.setattr(certifi, "where", lambda: str(files["certifi"]))
    return files


@pytest.fixture
def authority():
    return trustme.CA()


@pytest.fixture
def server(authority, monkeypatch, tmp_path):
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    with offline_services(monkeypatch, tmp_path, tls) as local:
        local.files["/file"] = b"heights"
        yield local


@pytest.fixture
def trusted(server, authority, stores):
    authority.cert_pem.write_to_path(stores["system"])
    return server


def get(address, max_bytes=100):
    return web.get(f"{address}/file", "The service", 10, max_bytes, busy=[503])


@pytest.mark.parametrize("store", ["system", "certifi"])
def test_a_certificate_from_either_store_is_trusted(server, authority, stores, store):
    authority.cert_pem.write_to_path(stores[store])
    assert get(server.address).body == b"heights"


def test_a_certificate_from_neither_store_is_refused_at_the_first_try(server, stores):
    with pytest.raises(web.NoReplyError, match="its certificate is not trusted: unable to get local issuer"):
        get(server.address)
    assert (server.connections, server.asked) == (1, [])


def test_an_error_that_the_caller_is_handling_is_not_taken_for_the_cause(server, stores):
    try:
        raise ConnectionResetError
    except ConnectionResetError:
        with pytest.raises(web.NoReplyError, match="not trusted"):
            get(server.address)


def test_a_handshake_that_is_reset_or_closed_is_tried_again(trusted):
    trusted.broken_handshakes = ["reset", "close"]
    assert get(trusted.address).body == b"heights"
    assert trusted.connections == 3


def test_it_gives_up_after_the_fourth_reset(trusted):
    trusted.broken_handshakes = 5 * ["reset"]
    with pytest.raises(web.NoReplyError, match=r"^the connection was cut$"):
        get(trusted.address)
    assert trusted.connections == 4


def test_one_connection_serves_many_requests_and_outlasts_a_busy_reply(trusted):
    troubles = [None, 503, None, 404]
    trusted.trouble = lambda path, start: troubles.pop(0)
    with web.shared_connections():
        statuses = [get(trusted.address).status for _ in range(3)]
    assert statuses == [200, 200, 404]
    assert trusted.connections == 1


def test_a_busy_service_is_given_longer_each_time(trusted, monkeypatch):
    waits_s = []
    monkeypatch.setattr(web, "RETRY_WAITS_S", RETRY_WAITS_S)  # the stand-in's set-up had made them zero
    monkeypatch.setattr(web.time, "sleep", waits_s.append)
    trusted.trouble = lambda path, start: 503
    assert get(trusted.address).status == 503
    assert waits_s == [1, 3, 8]


@pytest.mark.parametrize(("status", "is_success"), [(200, True), (206, True), (304, False), (404, False)])
def test_a_whole_file_or_a_part_of_one_is_a_success(status, is_success):
    assert web.Reply(status, b"", {}).is_success == is_success


def test_a_reply_over_the_limit_is_refused(trusted):
    assert get(trusted.address, max_bytes=7).body == b"heights"
    with pytest.raises(web.NoReplyError, match="too large"):
        get(trusted.address, max_bytes=6)


def test_a_proxy_that_is_down_is_named_as_the_cause(trusted, monkeypatch):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        monkeypatch.setenv("https_proxy", f"http://127.0.0.1:{not_listening.getsockname()[1]}")
        monkeypatch.setenv("no_proxy", "")
        monkeypatch.delenv("NO_PROXY", raising=False)
        with pytest.raises(web.NoReplyError, match=r"^the proxy failed: .*refused"):
            get(trusted.address)
    assert trusted.connections == 0
