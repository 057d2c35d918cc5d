"""The proxy in QGIS's options, as the variables that Ladera and pip read."""

from __future__ import annotations

import os
from typing import Any
from urllib.parse import quote

from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkProxy

HTTP_KINDS = (QNetworkProxy.ProxyType.HttpProxy, QNetworkProxy.ProxyType.HttpCachingProxy)


def proxy_variables(feedback: Any) -> dict[str, str]:
    """Return the variables that send a child's downloads through QGIS's proxy. Call this on the main thread.

    If QGIS has no proxy of its own there are none, so that the system's applies.
    """
    network = QgsNetworkAccessManager.instance()
    proxy = network.fallbackProxy()
    if network.useSystemProxy() or not proxy.hostName():
        return {}
    if proxy.type() not in HTTP_KINDS:
        feedback.pushInfo("The proxy in QGIS's options is not an HTTP proxy. Any download will use the system's.")
        return {}
    address = f"http://{_login(proxy)}{proxy.hostName()}:{proxy.port()}"
    direct_urls = [*network.noProxyList(), *network.excludeList()]
    direct_hosts = [QUrl.fromUserInput(url).host() for url in direct_urls]
    variables = {"HTTP_PROXY": address, "HTTPS_PROXY": address, "NO_PROXY": ",".join(direct_hosts)}
    if os.name == "nt":  # Windows has one variable for both spellings, and Python holds it in capitals
        return variables
    in_small_letters = {name.lower(): value for name, value in variables.items()}
    return {**variables, **in_small_letters}


def _login(proxy: Any) -> str:
    if not proxy.user():
        return ""
    return f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@"
