"""The OTLP routes."""

from functools import partial
from http import HTTPStatus
from typing import Any

from starlette.responses import Response
from typing_extensions import override

from replay_contracts import wire
from replay_contracts.responses import JsonResponse
from replay_contracts.stubs.traces import TracesStubs
from replay_impl.apis.traces.answers import JSON, PROTOBUF, accept, media_type_of
from replay_impl.apis.traces.intake import Intake, appends_of, take_in
from replay_impl.apis.traces.otlp.compression import ENCODINGS, decompress
from replay_impl.apis.traces.otlp.encoding import Signal
from replay_impl.base.metrics import EVENTS
from replay_impl.base.problems import Problem, brief
from replay_impl.server.bodies import T as T
from replay_impl.server.bodies import body_chunks, parse_in_turn
from replay_impl.server.budget import SMALL_BYTES
from replay_impl.server.call import Call
from replay_impl.services import Services

# A larger body is decoded in a thread, so that the event loop goes on serving.
INLINE_BYTES = 8 * 1024
# Most bodies grow less than this when they are decompressed.
_USUAL_RATIO = 20


class TraceHandlers(TracesStubs[Call]):
    def __init__(self, services: Services) -> None:
        self._ledger = services.ledger
        self._settings = services.settings

    @override
    async def export_traces(self, call: Call) -> JsonResponse[wire.OtlpTracesResponse] | Response:
        intake = await self._record(call, Signal.SPANS)
        answer: wire.OtlpTracesResponse = {}
        if intake.message:
            answer["partialSuccess"] = {"rejectedSpans": str(intake.rejected), "errorMessage": intake.message}
        return accept(call, answer, intake.rejected, intake.message)

    @override
    async def export_langfuse_traces(self, call: Call) -> JsonResponse[wire.OtlpTracesResponse] | Response:
        return await self.export_traces(call)

    @override
    async def export_logs(self, call: Call) -> JsonResponse[wire.OtlpLogsResponse] | Response:
        intake = await self._record(call, Signal.LOGS)
        answer: wire.OtlpLogsResponse = {}
        if intake.message:
            rejected = str(intake.rejected)
            answer["partialSuccess"] = {"rejectedLogRecords": rejected, "errorMessage": intake.message}
        return accept(call, answer, intake.rejected, intake.message)

    @override
    async def export_metrics(self, call: Call) -> JsonResponse[dict[str, Any]] | Response:
        await self._read(call)
        answer: dict[str, Any] = {}
        return accept(call, answer)

    async def _record(self, call: Call, signal: Signal) -> Intake:
        body = await self._read(call)
        if body and _content_encoding(call) != "identity":
            body = await self._decompress(call, body)
        is_json = media_type_of(call) != PROTOBUF
        tenant = call.principal.tenant
        decode = partial(take_in, body, signal, tenant, self._settings, is_json=is_json, in_pieces=True)
        intake = decode() if len(body) <= INLINE_BYTES else await parse_in_turn(len(body), decode)
        for append in appends_of(intake.writes):
            outcome = await self._ledger.append(append)
            EVENTS.labels(self.api).inc(sum(len(written.hashes) for written in outcome.written))
        return intake

    async def _read(self, call: Call) -> bytes:
        media_type, encoding = media_type_of(call), _content_encoding(call)
        unknown_type = Problem(
            415,
            "unsupported_media_type",
            f"Send Content-Type: {PROTOBUF} or {JSON}, not '{brief(media_type)}'.",
        )
        if media_type not in (JSON, PROTOBUF, ""):
            raise unknown_type
        if encoding not in ENCODINGS:
            raise Problem(
                415,
                "unsupported_encoding",
                f"Send the body plain, in gzip or in zstd, not in {brief(encoding)}.",
            )
        chunks = body_chunks(call, self._settings.max_otlp_bytes, self._settings.body_timeout)
        body = b"".join([chunk async for chunk in chunks])
        if body and not media_type:
            raise unknown_type
        return body

    async def _decompress(self, call: Call, body: bytes) -> bytes:
        """A body that outgrows its likely size starts again, with room for the largest."""
        limit = self._settings.max_otlp_bytes
        likely = max(SMALL_BYTES, _USUAL_RATIO * len(body))
        if likely < limit:
            try:
                return await _decompress_within(likely, call, body)
            except Problem as problem:
                if problem.status != HTTPStatus.REQUEST_ENTITY_TOO_LARGE:
                    raise
        return await _decompress_within(limit, call, body)


async def _decompress_within(size: int, call: Call, body: bytes) -> bytes:
    """Room in the budget for bodies is taken first."""
    if call.reservation:
        await call.reservation.resize(size)
    plain = await parse_in_turn(size, partial(decompress, body, size, _content_encoding(call)))
    if call.reservation:
        await call.reservation.resize(len(plain))
    return plain


def _content_encoding(call: Call) -> str:
    return call.headers.get("content-encoding", "").strip().lower() or "identity"
