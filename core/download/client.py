"""Asks one service for one reply at a time, with pauses and a few spaced retries."""

from __future__ import annotations

import re
import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from ..builtin.services import SETTINGS_PAGE, Service
from ..feedback import Feedback

# A service that asks for a longer wait is not tried again in this run.
_LONGEST_WAIT_S = 60
_TOO_MANY_REQUESTS = 429
NOT_FOUND = 404
Content = TypeVar("Content")


class Fault(Exception):
    """Why a request gave nothing usable. Its text is a clause, as in 'the reply was empty'."""

    def __init__(
        self,
        clause: str,
        remedy: str = "",
        *,
        may_pass: bool = False,
        is_outage: bool = False,
        status: int = 0,
        wait_s: float = 0,
    ) -> None:
        super().__init__(clause)
        self.remedy = remedy
        # Whether to ask again, and whether to ask the service's other host.
        self.may_pass = may_pass
        self.is_outage = is_outage or may_pass
        self.status = status
        # As the service asked.
        self.wait_s = wait_s


class Reply(NamedTuple):
    status: int
    body: bytes
    # The header Retry-After, or ''.
    retry_after: str = ""


# Gets an address within the service's limits. It raises a Fault if no whole reply comes.
Transport = Callable[[str, Service], Reply]


class Client:
    def __init__(self, service: Service, transport: Transport, feedback: Feedback) -> None:
        self.service = service
        self._transport = transport
        self._feedback = feedback
        self._addresses = list(service.addresses)
        self._next_request_s = 0.0

    def address(self, query: str) -> str:
        """A query's address on the host that last answered."""
        return self._addresses[0] + query

    def get(self, query: str, read: Callable[[bytes], Content]) -> tuple[bytes, Content]:
        """The reply's body, and what `read` makes of it. Raises the first host's fault."""
        faults = []
        for base in self._addresses:
            try:
                reply = self._with_retries(base + query, read)
            except Fault as fault:
                faults.append(fault)
                if not fault.is_outage:
                    break
            else:
                self._addresses = self._addresses[self._addresses.index(base) :]
                return reply
        raise faults[0]

    def _with_retries(
        self, address: str, read: Callable[[bytes], Content]
    ) -> tuple[bytes, Content]:
        def attempt() -> tuple[bytes, Content]:
            body = self._once(address)
            return body, read(body)

        for wait_s in self.service.retry_waits_s:
            try:
                return attempt()
            except Fault as fault:
                if not fault.may_pass or fault.wait_s > _LONGEST_WAIT_S:
                    raise
                wait_s = max(wait_s, fault.wait_s, self.service.pause_s)
                self._feedback.show(
                    f"{self.service.name}: {fault}. Trying again in {wait_s:g} s.", is_warning=False
                )
                self._next_request_s = time.monotonic() + wait_s
        return attempt()

    def _once(self, address: str) -> bytes:
        self._feedback.check_cancelled()
        while time.monotonic() < self._next_request_s:
            time.sleep(0.02)
            self._feedback.check_cancelled()
        self._feedback.show(f"Asking for {address}", is_warning=False)
        try:
            reply = self._transport(address, self.service)
        finally:
            self._next_request_s = time.monotonic() + self.service.pause_s
        if reply.status not in (200, 204):
            raise self._fault_of(reply)
        return reply.body

    def _fault_of(self, reply: Reply) -> Fault:
        status = reply.status
        said = f"HTTP {status}{_erddap_message(reply.body)}"
        wait_s = float(reply.retry_after) if reply.retry_after.strip().isdecimal() else 0
        if status in (401, 403, 407):
            return Fault(
                f"the service or a proxy refused the request ({said})",
                "Check the proxy and its login in Settings › Options › Network. A service also "
                "refuses, for a time, a network that has asked too often.",
            )
        if status == _TOO_MANY_REQUESTS:
            fault = Fault(
                f"the service refused the request, as it has had too many ({said})",
                "Try again later.",
                may_pass=wait_s > 0,
                wait_s=wait_s,
            )
            # Going to its other host would be going round the refusal.
            fault.is_outage = False
            return fault
        if status >= 500:
            return Fault(
                f"the service failed ({said})",
                "Try again later.",
                may_pass=status in self.service.retried_statuses,
                wait_s=wait_s,
            )
        return Fault(
            f"the service has nothing at that address ({said})"
            if status == NOT_FOUND
            else f"the service did not accept the request ({said})",
            moved_remedy(self.service),
            # ERDDAP answers so for a data set that it has failed to load.
            is_outage=status == NOT_FOUND,
            status=status,
        )


def moved_remedy(service: Service) -> str:
    return f"If it has moved, give its new address as {service.setting}, in {SETTINGS_PAGE}."


def _erddap_message(body: bytes) -> str:
    found = re.match(rb'\s*Error \{[^"]*message="([ -!#-~]{1,200})', body)
    return f": {found[1].decode()}" if found else ""
