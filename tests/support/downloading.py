"""Points the plugin at an imitation of the services, for the length of a test."""

from contextlib import contextmanager
from dataclasses import replace

from qgis.core import QgsNetworkAccessManager, QgsSettings

from prerecruit.algorithms.framework import network
from prerecruit.core.builtin.services import services

from .imitation import Imitation

# A closed port, so that no test can reach a real service.
NOWHERE = {own.setting: "http://127.0.0.1:1/" for own in services().values()}


def set_addresses(addresses):
    """As Processing's options page does."""
    from processing.core.ProcessingConfig import ProcessingConfig

    for name, address in addresses.items():
        ProcessingConfig.setSettingValue(name, address)


def quicken(monkeypatch, **changes):
    """The same services, with no pauses unless they are given."""
    changes = {"pause_s": 0, "retry_waits_s": (0, 0), **changes}
    quick = {key: replace(own, **changes) for key, own in services().items()}
    monkeypatch.setattr(network, "services", lambda: quick)


@contextmanager
def imitating(monkeypatch):
    server = Imitation()
    quicken(monkeypatch)
    set_addresses(server.settings())
    try:
        yield server
    finally:
        server.close()
        set_addresses(NOWHERE)


@contextmanager
def proxy_at(port, **login):
    settings = QgsSettings()
    values = {"proxyEnabled": True, "proxyType": "HttpProxy", "proxyHost": "127.0.0.1"}
    for name, value in {**values, "proxyPort": str(port), **login}.items():
        settings.setValue(f"proxy/{name}", value)
    QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
    try:
        yield
    finally:
        settings.remove("proxy")
        QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
