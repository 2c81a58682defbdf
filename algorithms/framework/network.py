"""Requests through QGIS's network manager, so that its proxy, certificates and logins apply."""

from __future__ import annotations

import time
from typing import Any

from qgis.core import QgsNetworkAccessManager, QgsSettings
from qgis.PyQt.QtCore import QEventLoop, QTimer, QUrl
from qgis.PyQt.QtNetwork import QNetworkReply, QNetworkRequest

from ...core.builtin.services import Service, services
from ...core.download.client import Fault, Reply, moved_remedy
from ...core.download.replies import cut_short
from ...core.feedback import Feedback

_POLL_MS = 50
_MOST_REDIRECTS = 5
_NETWORK_PAGE = "Settings › Options › Network"
_Error = QNetworkReply.NetworkError
_Attribute = QNetworkRequest.Attribute
_PROXY_ERRORS = range(101, 200)


def configured_services() -> dict[str, Service]:
    """The download services, with any addresses that Processing's settings give."""
    settings = QgsSettings()
    return {
        key: own.at(settings.value(f"Processing/Configuration/{own.setting}", "", type=str))
        for key, own in services().items()
    }


class QgisTransport:
    """QgsBlockingNetworkRequest has no limit on a reply's size, and fills QGIS's disk cache."""

    def __init__(self, feedback: Feedback) -> None:
        self._feedback = feedback

    def __call__(self, address: str, service: Service) -> Reply:
        reply = QgsNetworkAccessManager.instance().get(_request(address))
        try:
            body = self._wait_for(reply, service)
            status = reply.attribute(_Attribute.HttpStatusCodeAttribute) or 0
            if reply.error() != _Error.NoError and status < 400:
                raise _fault_of(reply, status, service)
            retry_after = bytes(reply.rawHeader(b"Retry-After")).decode("latin-1")
            return Reply(status, body, retry_after)
        finally:
            if not reply.isFinished():
                reply.abort()
            reply.deleteLater()

    def _wait_for(self, reply: Any, service: Service) -> bytes:
        loop = QEventLoop()
        timer = QTimer()
        for signal in (timer.timeout, reply.readyRead, reply.finished):
            signal.connect(loop.quit)
        timer.start(_POLL_MS)
        deadline_s = time.monotonic() + service.most_s
        body = bytearray()
        while True:
            self._feedback.check_cancelled()
            is_finished = reply.isFinished()
            if reply.isOpen():
                body += bytes(reply.readAll())
            declared = reply.header(QNetworkRequest.KnownHeaders.ContentLengthHeader) or 0
            if max(len(body), declared) > service.most_bytes:
                raise Fault(
                    f"the reply is larger than the limit of {service.most_bytes / 1e6:g} MB"
                )
            if is_finished:
                return bytes(body)
            if time.monotonic() > deadline_s:
                raise Fault(
                    f"the reply timed out, being unfinished after {service.most_s / 60:g} minutes",
                    "Try again later.",
                    is_outage=True,
                )
            loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)


def _request(address: str) -> Any:
    request = QNetworkRequest(QUrl.fromEncoded(address.encode()))
    request.setMaximumRedirectsAllowed(_MOST_REDIRECTS)
    for attribute, value in (
        (_Attribute.CacheLoadControlAttribute, QNetworkRequest.CacheLoadControl.AlwaysNetwork),
        (_Attribute.CacheSaveControlAttribute, False),
        (
            _Attribute.RedirectPolicyAttribute,
            QNetworkRequest.RedirectPolicy.NoLessSafeRedirectPolicy,
        ),
    ):
        request.setAttribute(attribute, value)
    return request


def _fault_of(reply: Any, status: int, service: Service) -> Fault:
    error = reply.error()
    said = reply.errorString().rstrip(".")
    # QGIS aborts a request that has been silent for its time-out.
    if error in (_Error.OperationCanceledError, _Error.TimeoutError):
        return Fault(
            "the request timed out",
            f"Try again later, or raise the timeout for network requests in {_NETWORK_PAGE}.",
            may_pass=True,
        )
    if error in (_Error.TooManyRedirectsError, _Error.InsecureRedirectError):
        return Fault(
            "the request was redirected too often, or to plain HTTP", moved_remedy(service)
        )
    if error == _Error.SslHandshakeFailedError:
        return Fault(
            f"no secure connection was made ({said})",
            "If a proxy signs the traffic, add its certificate in Settings › Options › "
            "Authentication.",
        )
    # Over HTTPS, Qt gives most of a proxy's faults no code of their own.
    if getattr(error, "value", error) in _PROXY_ERRORS or "proxy" in said.lower():
        return Fault(
            f"the proxy did not pass the request on ({said})",
            f"Check the proxy and its login in {_NETWORK_PAGE}, or ask for "
            f"{reply.url().host()} to be allowed.",
        )
    if status or error == _Error.RemoteHostClosedError:
        return cut_short()
    return Fault(
        f"there is no network connection to it ({said})",
        f"Check the connection, and any proxy in {_NETWORK_PAGE}. {moved_remedy(service)}",
        is_outage=True,
    )
