"""The web services that inputs are downloaded from, as resources/services.csv has them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from urllib.parse import quote, urlsplit

from ..errors import InputError
from .resource_tables import resource_rows

# OISST starts in September 1981, after that year's spawning.
FIRST_OISST_YEAR = 1982
SETTINGS_PAGE = "Settings › Options › Processing › Providers › Prerecruit"


@dataclass(frozen=True)
class Service:
    name: str
    # The Processing setting that overrides its addresses.
    setting: str
    # Each ends in a slash. A later one is tried where an earlier one is out of order.
    addresses: tuple[str, ...]
    # Between two requests.
    pause_s: float
    # Before each retry.
    retry_waits_s: tuple[float, ...]
    retried_statuses: frozenset[int]
    # Limits on one reply.
    most_bytes: int
    most_s: float
    doi: str
    terms: str

    def at(self, address: str) -> Service:
        """The service at that address alone or, if the address is empty, at its usual ones."""
        address = address.strip()
        if not address:
            return self
        if not _is_plain_address(address):
            raise InputError(
                f"The setting {self.setting} must be a plain web address such as "
                f"{self.addresses[0]}, with no query, user name or password. Correct it or empty "
                f"it, in {SETTINGS_PAGE}."
            )
        return replace(self, addresses=(address.rstrip("/") + "/",))


def _is_plain_address(address: str) -> bool:
    try:
        parts = urlsplit(address)
        has_host = bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
    # A password in it would be printed in reports.
    return has_host and parts.scheme in ("http", "https") and not set(address) & set("?#@ ")


def services() -> dict[str, Service]:
    """By key: sag, datras and erddap."""
    return {
        row["service"]: Service(
            row["name"],
            row["setting"],
            tuple(row["addresses"].split()),
            float(row["pause_s"]),
            tuple(map(float, row["retry_waits_s"].split())),
            frozenset(map(int, row["retried_statuses"].split())),
            int(row["most_mb"]) * 10**6,
            float(row["most_minutes"]) * 60,
            row["doi"],
            row["terms"],
        )
        for row in resource_rows("services.csv")
    }


def request_text(name: str, **values: object) -> str:
    """That row of resources/service_queries.csv, filled in."""
    texts = {row["name"]: row["text"] for row in resource_rows("service_queries.csv")}
    return texts[name].format(**values)


def query(name: str, **values: object) -> str:
    """The part of a request's address that follows the service's own, percent-encoded."""
    return quote(request_text(name, **values), safe="/?=&:()")
