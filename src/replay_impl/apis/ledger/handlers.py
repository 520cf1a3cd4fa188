"""The ledger routes."""

import re
from collections.abc import AsyncIterator
from datetime import datetime
from typing import cast

from typing_extensions import override

from replay_contracts import models, names, wire
from replay_contracts.responses import EventStreamResponse, JsonResponse, NdjsonResponse, NoContent
from replay_contracts.stubs.ledger import LedgerStubs
from replay_impl.apis.ledger.parts import auditor, remover
from replay_impl.base import clock
from replay_impl.base._turns import Turns
from replay_impl.base.encoded import all_stored
from replay_impl.base.problems import Problem
from replay_impl.ledger import Slice, Stream, StreamKey, StreamQuery, archive
from replay_impl.recording._companions import with_scores
from replay_impl.recording.audit import Findings
from replay_impl.server.call import Call
from replay_impl.server.json_bodies import json_body, json_list
from replay_impl.server.listing import StreamPager
from replay_impl.server.live import live_events, numbered_messages, resume_after
from replay_impl.server.negotiation import negotiate
from replay_impl.server.responses import (
    JSON,
    NDJSON,
    SSE,
    Messages,
    Streamed,
    download_headers,
    json_response,
)
from replay_impl.services import Services


class LedgerHandlers(LedgerStubs[Call]):
    def __init__(self, services: Services) -> None:
        self._ledger = services.ledger
        self._tickets = services.tickets
        self._auditor = auditor(services.ledger, services.settings)
        self._remover = remover(services.ledger, services.objects)
        self._pager = StreamPager(services)
        self._verifying = Turns(at_once=2)  # Each builds a whole reading of its stream in memory.

    @override
    async def list_streams(
        self,
        call: Call,
        *,
        api: str | None,
        status: str | None,
        start_time: datetime | None,
        end_time: datetime | None,
        limit: int,
        cursor: str | None,
    ) -> JsonResponse[wire.StreamPage]:
        query = StreamQuery(
            call.principal.tenant,
            api,
            status,
            visible_to=call.principal.restricted_to,
            since=clock.from_optional(start_time),
            until=clock.from_optional(end_time),
            limit=limit,
            without_apis=() if api else sorted(names.ON_REQUEST),
        )
        streams, next_cursor = await self._pager.page(query, cursor)
        return json_response({"streams": list(map(_head, streams)), "next_cursor": next_cursor})

    @override
    async def get_stream(self, call: Call, *, api: str, id: str) -> JsonResponse[wire.StreamHead]:
        key = call.key(api, id)
        stream = await self._ledger.get(key)
        if stream is None and call.principal.is_admin:
            await self._quote_tombstone(key)
        return json_response(_head(call.visible(stream, "stream", str(key))))

    @override
    async def delete_stream(self, call: Call, *, api: str, id: str) -> None:
        await self._remover.delete(await self._find(call, api, id), call.principal.user)

    @override
    async def get_stream_events(
        self,
        call: Call,
        *,
        api: str,
        id: str,
        after_sequence: int | None,
        limit: int,
        stream: bool,
        last_event_id: int | None,
    ) -> NoContent | JsonResponse[wire.RecordPage] | EventStreamResponse[wire.StoredEvent]:
        head = await self._find(call, api, id)
        if stream or negotiate(call, JSON, SSE) == SSE:
            after = resume_after(after_sequence, last_event_id)
            return live_events(self._ledger, head, after, _messages)
        after = after_sequence or 0
        records = self._ledger.records(head, after, after + limit)
        page: wire.RecordPage = {
            "next_after_sequence": after + limit if after + limit < head.sequence else None,
            "events": json_list([archive.record_line(record) for record in group] async for group in records),
        }
        return await json_body(page)

    @override
    async def get_stream_ticket(self, call: Call, *, api: str, id: str) -> JsonResponse[wire.StreamTicket]:
        await self._find(call, api, id)
        ticket, expires = self._tickets.issue(call.principal, api, id)
        answer: wire.StreamTicket = {"ticket": ticket, "expires_at": clock.format_time(int(expires * 1e6))}
        return json_response(answer, headers={"Cache-Control": "no-store"})

    @override
    async def verify_stream(self, call: Call, *, api: str, id: str) -> models.Verification:
        async with self._verifying.take(call.principal.tenant):
            stream = await self._find(call, api, id)
            return _verification(stream, await self._auditor.check(stream))

    @override
    async def export_stream(self, call: Call, *, api: str, id: str) -> NdjsonResponse[wire.ExportLine]:
        stream = await self._find(call, api, id)

        async def just_it() -> AsyncIterator[Stream]:
            yield stream

        filename = re.sub(r"[/\\]", "_", f"{api}-{id}.ndjson")
        streams = with_scores(self._ledger, just_it())
        lines = Streamed(archive.export(self._ledger, streams), NDJSON, download_headers(filename))
        return cast("NdjsonResponse[wire.ExportLine]", lines)

    async def _quote_tombstone(self, key: StreamKey) -> None:
        tombstones = await self._ledger.tombstones(key)
        if tombstones:
            last = tombstones[-1]
            who = f"by {last.deleted_by} at {clock.format_time(last.deleted_at)}"
            detail = f"{key} was deleted {who}, at event {last.sequence} with hash {last.hash}."
            raise Problem(404, "not_found", detail)

    async def _find(self, call: Call, api: str, name: str) -> Stream:
        key = call.key(api, name)
        return call.visible(await self._ledger.get(key), "stream", str(key))


def _head(stream: Stream) -> wire.StreamHead:
    head: wire.StreamHead = {
        "api": cast("wire.ApiName", stream.key.api),
        "id": stream.key.id,
        "status": stream.listing.status,
        "closed": stream.listing.closed,
        "last_sequence": stream.sequence,
        "head_hash": stream.hash,
        "size_bytes": stream.size,
        "created_at": clock.format_time(stream.created_at),
        "updated_at": clock.format_time(stream.updated_at),
    }
    if stream.listing.owner:
        head["owner"] = stream.listing.owner
    return head


def _messages(part: Slice) -> Messages[wire.StoredEvent]:
    return numbered_messages(part.sequences, all_stored(part.payloads))


def _verification(stream: Stream, findings: Findings) -> models.Verification:
    verdict = models.Verification(valid=findings.sound, last_sequence=stream.sequence, head_hash=stream.hash)
    if findings.fault:
        verdict.broken_at = findings.fault.sequence
        verdict.reason = findings.fault.reason
    elif findings.differences:
        verdict.reason = str(findings.differences[0])
        verdict.differences = [
            models.DerivedDifference(what=each.what, stored=each.stored, derived=each.derived)
            for each in findings.differences
        ]
    if findings.unchecked:
        verdict.unchecked = findings.unchecked
    return verdict
