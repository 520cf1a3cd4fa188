"""OTLP over gRPC. Each call becomes a request to the HTTP application, and so meets the same rules."""

import logging
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from functools import partial
from http import HTTPStatus

import grpc
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTracePartialSuccess
from starlette.types import ASGIApp, Message, Scope

from replay_impl.apis.traces.answers import PROTOBUF
from replay_impl.base._turns import Turns, working_for
from replay_impl.base.problems import SetupError
from replay_impl.settings import Settings

logger = logging.getLogger(__name__)

Context = grpc.aio.ServicerContext[bytes, bytes]

ROUTES = {
    "opentelemetry.proto.collector.trace.v1.TraceService": "/v1/traces",
    "opentelemetry.proto.collector.logs.v1.LogsService": "/v1/logs",
    "opentelemetry.proto.collector.metrics.v1.MetricsService": "/v1/metrics",
}
STATUS_CODES = {code.value[0]: code for code in grpc.StatusCode}
GRACE_SECONDS = 2
MAX_MESSAGE_BYTES = 2**31 - 1


@asynccontextmanager
async def serving(app: ASGIApp, settings: Settings) -> AsyncIterator[None]:
    server = grpc.aio.server(
        options=[
            ("grpc.max_receive_message_length", min(settings.max_otlp_bytes, MAX_MESSAGE_BYTES)),
            ("grpc.so_reuseport", int(settings.workers > 1)),
        ]
    )
    # gRPC hands over a message whole, so it is in memory before the budget for bodies knows its size.
    arrivals = Turns(at_once=8, for_each_tenant=4)
    for service, path in ROUTES.items():
        # Declared as a stream, a call's message is not read until the caller has been let in.
        export: grpc.RpcMethodHandler[bytes, bytes]
        export = grpc.stream_unary_rpc_method_handler(partial(_export, app, arrivals, path))
        server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(service, {"Export": export})])
    host = f"[{settings.host}]" if ":" in settings.host else settings.host
    try:
        port = server.add_insecure_port(f"{host}:{settings.grpc_port}")
    except RuntimeError:
        raise SetupError(f"Cannot listen on {host}:{settings.grpc_port}. Try another --grpc-port.") from None
    await server.start()
    logger.info("Taking OTLP over gRPC at %s:%d", host, port)
    try:
        yield
    finally:
        await server.stop(GRACE_SECONDS)


async def _export(app: ASGIApp, arrivals: Turns, path: str, _: object, context: Context) -> bytes:
    async with AsyncExitStack() as turn:
        exchange = _Exchange(context, arrivals, turn)
        await app(_scope(path, context), exchange.receive, exchange.send)
    if not exchange.status:
        await context.abort(grpc.StatusCode.INVALID_ARGUMENT, "The call has no message.")
    if exchange.status != HTTPStatus.OK:
        # A google.rpc.Status starts like a partial success, with a number and a text.
        refusal = ExportTracePartialSuccess.FromString(exchange.answer)
        await context.abort(STATUS_CODES[refusal.rejected_spans], refusal.error_message)
    return exchange.answer


def _scope(path: str, context: Context) -> Scope:
    given = [
        (name.encode(), value.encode())
        for name, value in context.invocation_metadata() or ()
        if isinstance(value, str) and not name.startswith("content-")
    ]
    return {
        "type": "http",
        "http_version": "2",
        "method": "POST",
        "scheme": "http",
        "path": path,
        "root_path": "",
        "query_string": b"",
        "headers": [*given, (b"content-type", PROTOBUF.encode())],
    }


class _Exchange:
    """One call as ASGI sees it."""

    def __init__(self, context: Context, arrivals: Turns, turn: AsyncExitStack) -> None:
        self.status = 0
        self.answer = b""
        self._context = context
        self._arrivals = arrivals
        self._turn = turn
        self._has_arrived = False

    async def receive(self) -> Message:
        if self._has_arrived:  # The application asks again once the message has its room in the budget.
            await self._turn.aclose()
            return {"type": "http.request"}
        await self._turn.enter_async_context(self._arrivals.take(working_for.get() or ""))
        message = await self._context.read()
        if not isinstance(message, bytes):  # The caller left, or gRPC has refused the message for its size.
            return {"type": "http.disconnect"}
        self._has_arrived = True
        return {"type": "http.request", "body": message, "more_body": True}

    async def send(self, message: Message) -> None:
        self.status = message.get("status", self.status)
        self.answer += message.get("body", b"")
