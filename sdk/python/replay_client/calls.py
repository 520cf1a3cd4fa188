"""What the helpers share: refusals, and patience with a server that is away."""

import random
import time
from types import ModuleType
from typing import Any

import httpx

from .client import AuthenticatedClient

PASSING_STATUSES = (408, 429, 500, 502, 503, 504)


class Refused(Exception):
    """The server answered with an error. `code` is its problem document's, where it sent one."""

    def __init__(self, response: httpx.Response) -> None:
        response.read()
        problem = response.json() if "problem+json" in response.headers.get("content-type", "") else {}
        self.status: int = response.status_code
        self.code: str | None = problem.get("code")
        self.retry_after = response.headers.get("retry-after", "")
        super().__init__(f"{self.status}: {problem.get('detail') or response.text[:200]}")


class Patience:
    """Waits longer after each failure in a row, and gives up after `seconds` of them."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self.reset()

    def reset(self) -> None:
        self._deadline: float | None = None
        self._delay = 0.05

    def wait_out(self, error: Exception) -> None:
        if isinstance(error, Refused) and error.status not in PASSING_STATUSES:
            raise error
        self._deadline = self._deadline or time.monotonic() + self._seconds
        if (left := self._deadline - time.monotonic()) <= 0:
            raise error
        asked = error.retry_after if isinstance(error, Refused) else ""
        time.sleep(min(left, int(asked) if asked.isdecimal() else self._delay * random.uniform(0.5, 1)))
        self._delay = min(self._delay * 2, 5)


def request_for(operation: ModuleType, *ids: str, **parameters: Any) -> dict[str, Any]:
    """The request that a generated operation would send."""
    request: dict[str, Any] = operation._get_kwargs(*ids, **parameters)
    return request


def send(client: AuthenticatedClient, request: dict[str, Any], seconds: float = 60) -> Any:
    """The JSON of a request that is safe to repeat."""
    patience = Patience(seconds)
    while True:
        try:
            if (response := client.get_httpx_client().request(timeout=60, **request)).is_success:
                return response.json()
            raise Refused(response)
        except (httpx.TransportError, Refused) as error:
            patience.wait_out(error)
