"""Reads request bodies within the limits, and checks JSON ones against the contract."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable
from functools import partial
from typing import Any, TypeVar

import msgspec
from pydantic import ValidationError
from starlette.requests import ClientDisconnect

from replay_contracts import models
from replay_contracts.base import Model, Recording
from replay_contracts.documents import Json, resolve
from replay_impl.base import jsontext
from replay_impl.base._turns import FairThreads
from replay_impl.base.problems import Problem, brief
from replay_impl.recording.events import admit
from replay_impl.recording.schemas import SchemaCheck, Violation, union_check
from replay_impl.server.budget import SMALL_BYTES
from replay_impl.server.call import Call
from replay_impl.settings import Settings

T = TypeVar("T")

PACE_BYTES = 64 * 1024
# A larger body is parsed in a thread, so that the event loop goes on serving.
_ON_LOOP_BYTES = 64 * 1024
# A larger one is parsed in several passes, between which other threads run.
INLINE_BYTES = 256 * 1024
BARE_BODY = b'{"events":[]}'
HUGE_BYTES = 2 * 1024 * 1024
# Parsing can take 25 times a body's size in memory, so huge bodies go one at a time. Others pass them.
PARSER = FairThreads("parser", threads=1, for_each_tenant=1)
_QUICK_PARSER = FairThreads("quick-parser", threads=4, for_each_tenant=1)


async def parse_in_turn(size: int, parse: Callable[[], T]) -> T:
    """Runs work on a body of this size in a thread, when it is the tenant's turn."""
    return await (PARSER if size > HUGE_BYTES else _QUICK_PARSER).run(parse)


def max_body_bytes(definition: Json, settings: Settings) -> int:
    """The contract gives a number of bytes, which the operator may lower, or the name of a setting."""
    stated = definition.get("x-replay-max-bytes", settings.max_body_bytes)
    if isinstance(stated, int):
        return min(stated, settings.max_body_bytes)
    limit: int = getattr(settings, stated.removeprefix("REPLAY_").lower())
    return limit


def require_media_type(call: Call, expected: str) -> None:
    given = call.headers.get("content-type", expected).partition(";")[0].strip().lower()
    if given != expected:
        raise Problem(415, "unsupported_media_type", f"Send Content-Type: {expected}, not {brief(given)}.")
    if call.headers.get("content-encoding", "identity").lower() != "identity":
        raise Problem(415, "unsupported_encoding", "Send the body without a Content-Encoding.")


async def body_chunks(call: Call, max_bytes: int, timeout: float) -> AsyncIterator[bytes]:
    """The body as it arrives. It stops at the limit, and when the sender is too slow."""
    declared = call.headers.get("content-length", "").strip()
    if declared.isdecimal() and int(declared[-30:]) > max_bytes:
        raise _too_large(max_bytes)
    reservation = call.reservation
    if reservation:
        await reservation.resize(int(declared[-30:]) if declared.isdecimal() else SMALL_BYTES)
    clock = asyncio.get_running_loop().time
    size, patience = 0, timeout
    while True:
        started = clock()
        try:
            async with asyncio.timeout(patience):
                message = await call.receive()
        except TimeoutError:
            detail = f"The body arrived too slowly: under 64 KiB in {timeout:g} s."
            raise Problem(408, "body_timeout", detail, headers={"Connection": "close"}) from None
        if message["type"] == "http.disconnect":
            raise ClientDisconnect
        chunk = message.get("body", b"")
        progressed = (size + len(chunk)) // PACE_BYTES > size // PACE_BYTES
        patience = timeout if progressed else patience - (clock() - started)
        size += len(chunk)
        if size > max_bytes:
            raise _too_large(max_bytes)
        if reservation and size > reservation.size:  # A chunked body does not say how large it will be.
            await reservation.resize(size if size == len(chunk) else max_bytes)  # gRPC gives one piece.
        yield chunk
        if not message.get("more_body"):
            break
    if (
        size == 0
        and "upgrade" in call.headers
        and (declared.strip("0") or "transfer-encoding" in call.headers)
    ):
        # Another ASGI server than `replay serve` may drop it. An optional body must not read as absent.
        raise Problem(400, "body_lost", "The body did not arrive; send it without the Upgrade header.")
    if reservation and size != reservation.size:
        await reservation.resize(size)


def _too_large(max_bytes: int) -> Problem:
    return Problem(413, "body_too_large", f"The body is too large: its size limit is {max_bytes} bytes.")


def _let_others_run(body: bytes) -> None:
    """Each pass over a large body holds the GIL. A request that waited for one need not wait for all."""
    if len(body) > INLINE_BYTES:
        time.sleep(0.001)


def _invalid(violation: Violation) -> Problem:
    field, reason = violation
    return Problem(400, "invalid_body", f"{field or 'The body'}: {reason}", field=field)


class _OnlyEvents(msgspec.Struct, forbid_unknown_fields=True):
    events: list[jsontext.Raw]


_decode_only_events = msgspec.json.Decoder(_OnlyEvents).decode


def _only_events(text: bytes) -> list[bytes] | None:
    """The events of the usual body, which has no other member, in one pass. None for any other body."""
    if not text.endswith(b"]}"):
        return None
    try:
        return list(map(bytes, _decode_only_events(text).events))
    except msgspec.DecodeError:
        return None


class JsonBody:
    """A JSON body that its handler takes as a model."""

    def __init__(self, definition: Json, settings: Settings) -> None:
        schema = definition["content"]["application/json"]["schema"]
        self._settings = settings
        self._max_bytes = max_body_bytes(definition, settings)
        self._required = definition.get("required", False)
        self._schema = resolve(schema)
        self._model: type[Model] | None = getattr(models, schema.get("$ref", "").rpartition("/")[2], None)
        self._check = SchemaCheck(self._checked_schema())

    async def read(self, call: Call) -> Any:
        chunks = body_chunks(call, self._max_bytes, self._settings.body_timeout)
        if self._required:
            require_media_type(call, "application/json")
        raw = b"".join([chunk async for chunk in chunks])
        if raw and not self._required:
            require_media_type(call, "application/json")
        if len(raw) > _ON_LOOP_BYTES:
            return await parse_in_turn(len(raw), partial(self._read, call, raw))
        return self._read(call, raw if raw or self._required else b"{}")

    def _read(self, call: Call, raw: bytes) -> Any:
        try:
            call.body = jsontext.compact(raw.removeprefix(b"\xef\xbb\xbf"))
            _let_others_run(raw)
            return self._parse(call.body)
        except jsontext.InvalidJson as error:
            raise Problem(400, "invalid_json", f"The body {error}.") from None

    def _checked_schema(self) -> Json:
        return self._schema

    def _checked(self, text: bytes) -> Any:
        value = jsontext.parse(text, self._settings.max_json_depth)
        violation = self._check.violation(value)
        if violation:
            raise _invalid(violation)
        return value

    def _parse(self, text: bytes) -> Any:
        value = self._checked(text)
        try:
            return self._model.model_validate(value) if self._model else value
        except ValidationError as error:
            fault = error.errors()[0]
            raise _invalid(Violation(".".join(map(str, fault["loc"])), fault["msg"])) from None


class RecordingBody(JsonBody):
    """`{"events": [...]}`. The events keep their bytes, and each is checked by its own schema."""

    def __init__(self, definition: Json, settings: Settings) -> None:
        super().__init__(definition, settings)
        self._events = union_check(self._schema["properties"]["events"]["items"]["$ref"].rpartition("/")[2])
        self._bare_envelope = self._envelope(BARE_BODY)

    def _checked_schema(self) -> Json:
        return {**self._schema, "properties": {**self._schema["properties"], "events": {"type": "array"}}}

    def _parse(self, text: bytes) -> Recording[Any]:
        texts = _only_events(text) if len(text) <= INLINE_BYTES else None
        envelope = self._bare_envelope
        if texts is None:
            texts, envelope = self._split(text)
        if len(texts) > self._settings.max_events_per_request:
            raise self._too_many()
        if not texts:
            raise _invalid(Violation("events", "must hold at least one event"))
        return Recording(admit(texts, self._events, self._settings), envelope, text)

    def _split(self, text: bytes) -> tuple[list[bytes], Model]:
        if not text.startswith(b"{"):
            raise _invalid(Violation("", 'must be an object, {"events": [...]}'))
        members = jsontext.members(text)
        array = members.get("events", jsontext.NULL)
        if bytes(memoryview(array)[:1]) == b"[":
            members["events"] = jsontext.Raw(b"[]")
        rest = jsontext.dumps(members)
        envelope = self._bare_envelope if rest == BARE_BODY else self._envelope(rest)
        _let_others_run(text)
        if len(array) > HUGE_BYTES and jsontext.has_more_items(array, self._settings.max_events_per_request):
            raise self._too_many()
        return jsontext.items(array), envelope

    def _too_many(self) -> Problem:
        limit = self._settings.max_events_per_request
        detail = f"events: there are too many; the limit is {limit} a request."
        return Problem(400, "too_many_events", detail, field="events")

    def _envelope(self, text: bytes) -> Model:
        assert self._model
        known = {
            name: value for name, value in self._checked(text).items() if name in self._schema["properties"]
        }
        return self._model.model_construct(**known)


def body_reader(operation: Json, settings: Settings) -> JsonBody | None:
    """None where the handler reads the body itself, or there is none."""
    definition = resolve(operation.get("requestBody", {}))
    if "application/json" not in definition.get("content", {}) or definition.get("x-replay-raw"):
        return None
    return (RecordingBody if definition.get("x-replay-recording") else JsonBody)(definition, settings)
