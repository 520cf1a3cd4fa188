"""What every call shares: refusals, one timeout, and one rule for trying again."""

import logging
import random
import time
from datetime import UTC, datetime
from types import ModuleType
from typing import Any, Protocol

import httpx

Json = dict[str, Any]

PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
PATIENCE_SECONDS = 60
TIMEOUT_SECONDS = 60
_QUIET_SECONDS = 2  # A shorter outage is not worth a warning.
_NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout)
_OWN_FAULTS = (httpx.LocalProtocolError, httpx.UnsupportedProtocol)

Unreachable = httpx.TransportError
"""The server did not answer in time, or the connection was lost."""

log = logging.getLogger("replay_client")


class _Connected(Protocol):
    """An `AuthenticatedClient`, or the connection of a `Replay`."""

    @property
    def _timeout(self) -> httpx.Timeout | float | None: ...
    def get_httpx_client(self) -> httpx.Client: ...
    def get_async_httpx_client(self) -> httpx.AsyncClient: ...


class Refused(Exception):
    """The server answered with an error. `code` and `index` are its problem document's, where it has them."""

    def __init__(self, response: httpx.Response, problem: Json | None = None) -> None:
        response.read()
        problem = problem or _problem_in(response)
        self.response = response
        self.status: int = response.status_code
        self.code: str | None = problem.get("code")
        self.index: int | None = problem.get("index")
        self.detail: str = problem.get("detail") or response.text[:200] or response.reason_phrase
        self.retry_after = response.headers.get("retry-after", "")
        super().__init__(f"{self.status}: {self.detail}")


def _problem_in(response: httpx.Response) -> Json:
    if "problem+json" not in response.headers.get("content-type", ""):
        return {}
    try:
        problem = response.json()
    except ValueError:
        return {}
    return problem if isinstance(problem, dict) else {}


def _unexpected(response: httpx.Response, wanted: str) -> Refused:
    """A wrong address often answers 200 with a page."""
    found = response.headers.get("content-type", "no content type")
    detail = f"The answer is not {wanted} ({found}). Is this the server's address?"
    return Refused(response, {"code": "unexpected_response", "detail": detail})


class Patience:
    """Waits longer after each failure in a row, and gives up after `seconds` of them.

    A request that is not `repeatable` is tried again only if the server cannot have acted on it.
    """

    def __init__(self, seconds: float, *, repeatable: bool = True) -> None:
        self._seconds = seconds
        self.repeatable = repeatable
        self.reset()

    def reset(self) -> None:
        self._failing_since: float | None = None
        self._delay = 0.05
        self._warned = False

    def delay_after(self, error: Exception) -> float:
        """The seconds to wait before the next try. Raises the error if there is to be none."""
        self._failing_since = self._failing_since or time.monotonic()
        spent = time.monotonic() - self._failing_since
        left = self._seconds - spent
        asked = _asked_delay(error.retry_after) if isinstance(error, Refused) else 0
        if not self._may_pass(error) or left <= 0 or asked > left:
            raise _with_address(error)
        if spent > _QUIET_SECONDS and not self._warned:
            self._warned = True
            log.warning("Trying again for up to %.0f s, after %r", left, str(_with_address(error)))
        delay = self._delay * random.uniform(0.5, 1)
        self._delay = min(self._delay * 2, 5)
        return max(asked, min(left, delay))

    def wait_out(self, error: Exception) -> None:
        time.sleep(self.delay_after(error))

    def _may_pass(self, error: Exception) -> bool:
        if not isinstance(error, Refused):
            return isinstance(error, _NEVER_SENT) or (self.repeatable and not isinstance(error, _OWN_FAULTS))
        if self.repeatable:
            return error.status in PASSING_STATUSES
        return error.status == 429 or error.code == "shutting_down"


def _asked_delay(retry_after: str) -> float:
    if not retry_after or retry_after.isdecimal():
        return float(retry_after or 0)
    try:
        until = datetime.strptime(retry_after, "%a, %d %b %Y %H:%M:%S GMT").replace(tzinfo=UTC)
    except ValueError:
        return 0
    return until.timestamp() - time.time()


def _with_address(error: Exception) -> Exception:
    """httpx says "Connection refused", or nothing at all, and does not say by whom."""
    request = getattr(error, "_request", None)
    if isinstance(error, httpx.TransportError) and request and not str(error).startswith("No answer"):
        address = f"{request.url.scheme}://{request.url.netloc.decode()}"
        error.args = (f"No answer from {address}: {str(error) or type(error).__name__}",)
    return error


def request_for(operation: ModuleType, *ids: str, **parameters: Any) -> Json:
    """The request that a generated operation would send."""
    request: Json = operation._get_kwargs(*ids, **parameters)
    return request


def send(client: _Connected, request: Json, seconds: float = PATIENCE_SECONDS) -> Any:
    """The JSON of a request that is safe to repeat."""
    return _json(_answer(client, request, Patience(seconds)))


async def send_async(client: _Connected, request: Json, seconds: float = PATIENCE_SECONDS) -> Any:
    return _json(await _answer_async(client, request, Patience(seconds)))


def _timeout_of(client: _Connected) -> httpx.Timeout | float:
    return TIMEOUT_SECONDS if client._timeout is None else client._timeout


def _answer(client: _Connected, request: Json, patience: Patience) -> httpx.Response:
    while True:
        try:
            return _accepted(client.get_httpx_client().request(timeout=_timeout_of(client), **request))
        except (httpx.TransportError, Refused) as error:
            patience.wait_out(error)


async def _answer_async(client: _Connected, request: Json, patience: Patience) -> httpx.Response:
    import asyncio  # A program that does not use it need not load it.

    http = client.get_async_httpx_client()
    while True:
        try:
            return _accepted(await http.request(timeout=_timeout_of(client), **request))
        except (httpx.TransportError, Refused) as error:
            await asyncio.sleep(patience.delay_after(error))


def _accepted(response: httpx.Response) -> httpx.Response:
    if not response.is_success:
        raise Refused(response)
    return response


def _json(response: httpx.Response) -> Any:
    try:
        return None if response.status_code == 204 else response.json()
    except ValueError:
        raise _unexpected(response, "JSON") from None
