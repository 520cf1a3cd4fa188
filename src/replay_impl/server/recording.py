"""The recording routes' shared part: from a checked body to a receipt."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from hashlib import sha256
from typing import Any, TypeVar

from replay_contracts import wire
from replay_contracts.base import Recording
from replay_contracts.responses import JsonResponse
from replay_impl.base import jsontext
from replay_impl.base.encoded import Encoded, encode
from replay_impl.base.metrics import EVENTS
from replay_impl.ledger import Append, Idempotency, Write, Written
from replay_impl.recording.ids import require_stream_id
from replay_impl.recording.vocabulary import Origin, Vocabulary
from replay_impl.server.bodies import INLINE_BYTES
from replay_impl.server.call import Call
from replay_impl.services import Services

T = TypeVar("T")
EventT = TypeVar("EventT")

_recorded = cache(EVENTS.labels)


async def record(
    services: Services,
    call: Call,
    vocabulary: Vocabulary[EventT],
    name: str,
    body: Recording[Any, EventT],
    idempotency_key: str | None,
    **details: Any,
) -> JsonResponse[wire.Receipt]:
    """Record a body's events in one stream."""
    make = partial(
        vocabulary.write, call.key(vocabulary.api, name), body.events, Origin(call.principal, details)
    )
    write = make() if len(body.raw) <= INLINE_BYTES else await asyncio.to_thread(make)
    if body.envelope.expected_sequence is not None:
        write = replace(write, expected_sequence=body.envelope.expected_sequence)
    return await commit(services, [write], _receipt, body, idempotency_key, name, details)


async def commit(
    services: Services,
    writes: Sequence[Write],
    answer: Callable[[Sequence[Written]], Encoded[T]],
    body: Recording[Any],
    idempotency_key: str | None,
    scope: str,
    bound_to: Any = None,
) -> JsonResponse[T]:
    tenant, api, _ = writes[0].key
    for write in writes:
        require_stream_id(write.key, services.settings)
    idempotency = None
    if idempotency_key:
        # The same body under another path is another request, and must not get this one's answer.
        fingerprint = sha256(jsontext.dumps(bound_to) + body.raw).hexdigest()
        idempotency = Idempotency(tenant, api, scope, idempotency_key, fingerprint)
    outcome = await services.ledger.append(Append(writes, answer, idempotency, len(body.events)))
    _recorded(api).inc(sum(len(written.hashes) for written in outcome.written))
    return JsonResponse.from_bytes(outcome.answer)


def _receipt(written: Sequence[Written]) -> Encoded[wire.Receipt]:
    [(stream, hashes)] = written
    return encode(
        {
            "ingested": len(hashes),
            "first_sequence": stream.sequence - len(hashes) + 1,
            "last_sequence": stream.sequence,
            "head_hash": stream.hash,
        }
    )
