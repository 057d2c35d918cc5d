"""HTTP requests, tried again while a service is busy. Only what the user asked to download comes through here."""

import http.client
import ssl
import sys
import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property
from typing import Any, NamedTuple

import certifi
import requests
from requests.adapters import HTTPAdapter

from ladera.runtime.progress import announce, check_cancelled
from ladera.version import __version__

RETRY_WAITS_S = (1.0, 3.0, 8.0)
LONGEST_WAIT_S = 30.0
CHUNK_BYTES = 2**18  # a cancel is noticed between chunks
# A range of bytes must be a range of the file itself, not of a compressed copy.
HEADERS = {"User-Agent": f"ladera/{__version__}", "Accept-Encoding": "identity"}
# The ways in which a connection ends early: in the TLS handshake, before the reply, or in the middle of it.
CUTS = (
    ConnectionResetError,
    ConnectionAbortedError,
    BrokenPipeError,
    ssl.SSLEOFError,
    ssl.SSLZeroReturnError,
    http.client.IncompleteRead,
)

_shared_session: ContextVar[requests.Session | None] = ContextVar("shared_session", default=None)


class Reply(NamedTuple):
    status: int
    body: bytes
    headers: Mapping[str, str]

    @property
    def is_success(self) -> bool:
        return 200 <= self.status < 300


class NoReplyError(Exception):
    """No whole reply came. The message gives the reason in a few words."""


class _CutError(NoReplyError):
    """The connection ended early, so another try may succeed."""


class _BothStoresAdapter(HTTPAdapter):
    """Trusts the system's certificates, which hold a company's own, and certifi's.

    The Python from python.org finds no certificates at all on macOS.
    """

    @cached_property
    def _context(self) -> ssl.SSLContext:
        context = ssl.create_default_context()
        context.load_verify_locations(certifi.where())
        return context

    def build_connection_pool_key_attributes(self, request: Any, verify: Any, cert: Any = None) -> Any:
        host, options = super().build_connection_pool_key_attributes(request, verify, cert)
        return host, {**options, "ssl_context": self._context}


@contextmanager
def shared_connections() -> Iterator[requests.Session]:
    """Keep each server's connection open between the enclosed requests, and close them all afterwards."""
    if outer := _shared_session.get():
        yield outer
        return
    with requests.Session() as session:
        session.headers.update(HEADERS)
        session.mount("https://", _BothStoresAdapter())
        token = _shared_session.set(session)
        try:
            yield session
        finally:
            _shared_session.reset(token)


def get(
    url: str,
    service: str,
    time_out_s: float,
    max_bytes: int,
    busy: Collection[int],
    headers: Mapping[str, str] | None = None,
) -> Reply:
    """Return the reply, whatever its status, or raise `NoReplyError`.

    After a cut or a `busy` status it asks again. It waits as long as the service asks, or else longer each time.
    """
    with shared_connections() as session:
        for wait_s in RETRY_WAITS_S:
            try:
                reply = _ask(session, url, headers, time_out_s, max_bytes)
            except _CutError:
                asked_s = ""
            else:
                if reply.status not in busy:
                    return reply
                asked_s = reply.headers.get("Retry-After", "")
            announce(f"{service} is busy; trying again")
            time.sleep(min(float(asked_s), LONGEST_WAIT_S) if asked_s.isdecimal() else wait_s)
        return _ask(session, url, headers, time_out_s, max_bytes)


def _ask(
    session: requests.Session, url: str, headers: Mapping[str, str] | None, time_out_s: float, max_bytes: int
) -> Reply:
    check_cancelled()
    callers_error = sys.exception()
    try:
        with session.get(url, headers=headers, timeout=time_out_s, stream=True) as response:
            return Reply(response.status_code, _body(response, max_bytes), response.headers)
    except (OSError, ValueError) as error:  # every error of `requests` is an OSError
        raise _explained(error, callers_error) from error


def _body(response: requests.Response, max_bytes: int) -> bytes:
    body = bytearray()
    for chunk in response.iter_content(CHUNK_BYTES):
        check_cancelled()
        body += chunk
        if len(body) > max_bytes:
            raise NoReplyError("the reply is too large")
    return bytes(body)


def _explained(error: BaseException, callers_error: BaseException | None) -> NoReplyError:
    """Find the first cause of a failure, which `requests` and urllib3 each wrap in errors of their own."""
    causes = []
    inner: BaseException | None = error
    while inner is not None and inner is not callers_error:
        causes.append(inner)
        inner = inner.__cause__ or inner.__context__
    if any(isinstance(cause, CUTS) for cause in causes):
        return _CutError("the connection was cut")
    first = causes[-1]
    if isinstance(first, ssl.SSLCertVerificationError):
        return NoReplyError(f"its certificate is not trusted: {first.verify_message}")
    reason = getattr(first, "strerror", None) or str(first)
    if isinstance(error, requests.exceptions.ProxyError):
        return NoReplyError(f"the proxy failed: {reason}")
    return NoReplyError(reason)
