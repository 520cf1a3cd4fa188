"""All of a session's events with their hashes, verified as they are read."""

from collections.abc import AsyncIterator
from typing import cast

from replay_contracts import wire
from replay_impl.apis.sessions.index import read_event
from replay_impl.apis.sessions.state import stand_in
from replay_impl.base import jsontext
from replay_impl.base.encoded import Encoded, encode, stored, unparsed_fields
from replay_impl.base.typed_json import parsed
from replay_impl.ledger import Ledger, Record, Stream
from replay_impl.ledger.chain import ChainCheck
from replay_impl.recording._older_shapes import in_todays_shape
from replay_impl.server.json_bodies import json_list, later


def chained(data: bytes, previous_hash: str | None, own_hash: str) -> Encoded[wire.ChainedSessionEvent]:
    event: Encoded[wire.SessionCustomEvent] = stored(data)
    fields = unparsed_fields(event)
    severity, metadata = parsed(fields.get("severity")), fields.get("metadata")
    completed: wire.ChainedSessionEvent = {
        "id": fields.get("id") or "",
        "eventType": fields["eventType"],
        "timestamp": fields["timestamp"] or "",
        # The `agentlensai` client writes `warning`, and refuses to read it.
        "severity": "warn" if severity == "warning" else severity or "info",
        "metadata": {} if metadata is None or cast("object", metadata) == jsontext.NULL else metadata,
        "prevHash": previous_hash,
        "hash": own_hash,
    }
    return encode(cast("wire.ChainedSessionEvent", {**fields, **completed}))


def timeline_body(ledger: Ledger, stream: Stream) -> wire.SessionTimeline:
    chain = ChainCheck(stream.key)

    def readable(record: Record) -> bytes:
        data = in_todays_shape(stream.key.api, record.data)
        if chain.fault and read_event(data) is None:
            return stand_in(stream, record.sequence, record.recorded_at)
        return data

    async def events() -> AsyncIterator[list[Encoded[wire.ChainedSessionEvent]]]:
        previous: str | None = None
        async for records in ledger.records(stream):
            chain.feed(records)
            group = []
            for record in records:
                group.append(chained(readable(record), previous, record.hash))
                previous = record.hash
            yield group

    return {
        "events": json_list(events()),
        "chainValid": later(lambda: chain.against_head(stream.sequence, stream.hash) is None),
    }
