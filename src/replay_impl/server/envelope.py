"""Wraps every request: gives it an id, turns its errors into problem documents, logs and counts it."""

import asyncio
import logging
import re
import time
from collections.abc import Mapping
from functools import cache
from http import HTTPStatus
from random import getrandbits
from typing import Any

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from replay_contracts.documents import operations
from replay_impl.base import jsontext, logs
from replay_impl.base._turns import working_for
from replay_impl.base.metrics import LATENCY, REQUESTS
from replay_impl.base.problems import Problem, brief, unavailable
from replay_impl.ledger import Conflict, StreamGone, Unavailable
from replay_impl.server import paths
from replay_impl.server.api import Refuse
from replay_impl.server.call import Call
from replay_impl.server.pipeline import CALL, shutting_down

logger = logging.getLogger(__name__)
access_log = logging.getLogger("replay_impl.access")

USABLE_REQUEST_ID = re.compile(r"[A-Za-z0-9._:-]{1,100}")
CLIENT_LEFT = 499
_ANONYMOUS = ""  # Callers with no token share the turns of one tenant.


def as_problem(error: BaseException, scope: Scope) -> Problem:
    match error:
        case Problem():
            return error
        case Conflict():
            return Problem(409, error.code, str(error))
        case StreamGone():
            return Problem(404, error.code, str(error))
        case Unavailable():
            logger.warning("The database is unavailable: %s", error)
            return unavailable(error.code, "The database is down, full or busy; try again.")
        case asyncio.CancelledError():
            return shutting_down()
        case HTTPException(status_code=404):
            return Problem(404, "no_such_route", f"There is no route {brief(scope['path'])}; see /docs.")
        case HTTPException(status_code=405):
            allow = ", ".join(_allowed_methods(paths.route_path(scope)))
            return Problem(405, "method_not_allowed", f"This route takes {allow}.", headers={"Allow": allow})
    logger.error("A request failed", exc_info=error)
    return Problem(500, "internal_error", "The server failed; its log has the cause under this request's id.")


def problem_response(call: Call, problem: Problem) -> Response:
    body = jsontext.dumps(problem.document())
    return Response(body, problem.status, problem.headers, "application/problem+json")


def _allowed_methods(path: str) -> list[str]:
    """Starlette would name only the methods of the first route that matches."""
    methods = {op.method for op in operations() if re.fullmatch(paths.route_pattern(op.path), path)}
    return sorted(methods | {"HEAD"} if "GET" in methods else methods)


@cache
def _meters(operation: str, status: int) -> tuple[Any, Any]:
    return REQUESTS.labels(operation, status), LATENCY.labels(operation)


class Envelope:
    def __init__(
        self, app: ASGIApp, refusals: Mapping[str, Refuse] | None = None, public_url: str | None = None
    ) -> None:
        self.app = app
        self._prefix = paths.Prefix(public_url)
        own = refusals or {}
        self._refusals = {op.id: own[op.api] for op in operations() if op.api in own}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        arrived = time.perf_counter()
        call = scope[CALL] = Call(scope, receive)
        given = call.headers.get("x-request-id")
        request_id = given if given and USABLE_REQUEST_ID.fullmatch(given) else f"{getrandbits(64):016x}"
        logs.request_id.set(request_id)
        working_for.set(_ANONYMOUS)
        added = [(b"x-request-id", request_id.encode()), (b"x-content-type-options", b"nosniff")]
        status = 0

        def send_with_headers(message: Message) -> Any:
            nonlocal status
            if not status:
                status = message["status"]
                message["headers"] = [*message["headers"], *added]
                if status == HTTPStatus.TEMPORARY_REDIRECT:
                    _make_location_relative(message, scope)
                requests, latency = _meters(call.operation_id or "none", status)
                requests.inc()
                latency.observe(time.perf_counter() - arrived)
            return send(message)

        try:
            paths.keep_segments(scope)
            self._prefix.apply(scope)
            await self.app(scope, receive, send_with_headers)
        except ClientDisconnect:
            pass
        except (Exception, asyncio.CancelledError) as error:
            problem = as_problem(error, scope)
            _forget_frames(error)
            if not status:
                refuse = self._refusals.get(call.operation_id or "", problem_response)
                await refuse(call, problem)(scope, receive, send_with_headers)
        call.release()
        del scope[CALL]  # They refer to each other, and would wait for the garbage collector.
        if access_log.isEnabledFor(logging.INFO):
            _log_request(call, status or CLIENT_LEFT, time.perf_counter() - arrived)
        return None


def _forget_frames(error: BaseException | None) -> None:
    """They hold the body, in a cycle that would wait for the garbage collector."""
    while error:
        error.__traceback__, error = None, error.__context__


def _make_location_relative(start: Message, scope: Scope) -> None:
    """The router adds or drops a last slash, and names the host and path that it sees, not the client's."""
    MutableHeaders(scope=start)["location"] = paths.slash_redirect(scope)


def _log_request(call: Call, status: int, seconds: float) -> None:
    """The query is left out: it may hold a signature."""
    fields: dict[str, logs.Plain] = {
        "method": call.scope["method"],
        "path": brief(call.scope["path"], 700),
        "operation": call.operation_id,
        "status": status,
        "duration_ms": round(seconds * 1000, 2),
        "tenant": call.caller.tenant if call.caller else None,
    }
    logs.log_info(access_log, "request", fields)
