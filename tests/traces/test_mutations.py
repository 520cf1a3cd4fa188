"""The captures with values of the wrong kind planted in them, also inside the JSON that texts hold.

`MUTATIONS=2000` makes a long run of it.
"""

import json
import os
import random

import pytest

from replay_impl.apis.traces.attributes import plain_members
from replay_impl.apis.traces.otlp.encoding import Signal
from tests.support.commands import replay
from tests.support.recordings import indexed
from tests.support.traces import (
    CAPTURES,
    captured_requests,
    captures,
    decode,
    key_values,
    logs_request,
    new_trace_id,
    spans_request,
)

ROUNDS = int(os.environ.get("MUTATIONS", "17"))
JUNK = [
    None,
    True,
    -1,
    2**63 - 1,
    1.5e300,
    "",
    "\x00\ud83d",
    "[",
    "tool",
    "text",
    [],
    [[]],
    [None, 1],
    {},
    {"type": []},
]


def mutated(value, chance):
    if chance.random() < 0.06:
        return chance.choice(JUNK)
    if isinstance(value, dict):
        return {key: mutated(item, chance) for key, item in value.items() if chance.random() > 0.03}
    if isinstance(value, list):
        return [mutated(item, chance) for item in value]
    if isinstance(value, str) and value.startswith(('{"', "[{")):
        return json.dumps(mutated(json.loads(value), chance))
    return value


def mutated_record(record, trace, chance):
    record = json.loads(json.dumps(record)) | {"traceId": trace}
    for owner in [record, *record.get("events", ())]:
        values = plain_members(owner.get("attributes", ()))
        owner["attributes"] = key_values({key: mutated(value, chance) for key, value in values.items()})
    for time in ("startTimeUnixNano", "endTimeUnixNano"):
        if chance.random() < 0.05:
            record[time] = chance.choice([0, 1, 2**64 - 1])
    return record


@pytest.mark.skipif(not CAPTURES.exists(), reason="the captures are not here")
def test_whatever_is_stored_has_views_that_keep_their_contracts(client):
    client, chance, names = client.unchecked(), random.Random(17), captures()
    for number in range(ROUNDS):
        trace = new_trace_id()
        for path, media_type, body in captured_requests(names[number % len(names)]):
            is_logs = path.endswith("logs")
            events = decode(body, Signal.LOGS if is_logs else Signal.SPANS, is_json="json" in media_type)[0]
            records = [
                mutated_record(e.value["logRecord" if is_logs else "span"], trace, chance) for e in events
            ]
            request = logs_request(*records) if is_logs else spans_request(*records)
            assert client.post(path, request, expect=200).json() == {}
        client.get(f"/api/v1/executions/{trace}", source="traces")
        client.get(f"/api/sessions/{trace}/replay", source="traces")
    for path in ("/api/v1/executions", "/api/sessions"):
        assert client.get(path, source="traces").json()["total"] == ROUNDS
    indexed(client)
    replay(client.server, "verify", "--tenant", client.tenant)
