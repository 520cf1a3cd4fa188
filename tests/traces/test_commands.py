"""The commands on traces. The Collector's file exporter writes one OTLP/JSON request on each line."""

import gzip
import json

from tests.support.client import Client
from tests.support.commands import replay
from tests.support.traces import (
    TRACE,
    chat,
    execution,
    log,
    logs_request,
    new_trace_id,
    send,
    span,
    spans_request,
    stored_events,
    trace_ids,
)
from tests.support.workflows import write_ndjson


def run_import(client, *arguments, expect=0):
    return replay(client.server, "import", "--tenant", client.tenant, *arguments, expect=expect)


def test_a_file_of_several_signals_and_traces_is_stored_once(client, tmp_path):
    other = new_trace_id()
    call = span(2, 1, chat() | {"gen_ai.headers": "{'x-key': 'CANARY'}"})
    requests = [
        {"resourceMetrics": [{}]},
        spans_request(call, span(1, trace=other), call),
        logs_request(log(2, "", "low water"), log(2, "", "no trace", trace="")),
        spans_request(span(1)),
    ]
    file = write_ndjson(tmp_path / "otel.jsonl", requests)
    send(client, span(1))
    told = run_import(client, file)
    assert f"stored 2 events in traces/{TRACE} (2 stored already)" in told.stdout
    assert "2 records" in told.stdout + told.stderr
    zipped = tmp_path / "again.json.gz"
    zipped.write_bytes(gzip.compress(json.dumps(spans_request(call), indent=2).encode()))
    assert "stored 0 events" in run_import(client, zipped).stdout
    assert sorted(trace_ids(client)) == sorted([TRACE, other])
    assert execution(client)["total_tokens"] == 138
    assert "CANARY" not in json.dumps(stored_events(client))
    replay(client.server, "verify", "--tenant", client.tenant)

    elsewhere = Client(client.server)
    run_import(elsewhere, write_ndjson(tmp_path / "events.ndjson", stored_events(client)))
    assert stored_events(elsewhere) == stored_events(client)


def test_a_bad_span_or_another_id_refuses_the_file(client, tmp_path):
    bad = write_ndjson(tmp_path / "bad.jsonl", map(spans_request, [span(1), span(2, spanId="xyz")]))
    told = run_import(client, bad, expect=1).stderr
    assert "line 2" in told
    assert "spanId must be an id in hex" in told
    good = write_ndjson(tmp_path / "good.jsonl", [spans_request(span(1))])
    assert "its own id" in run_import(client, good, "--id", "mine", expect=1).stderr
    assert trace_ids(client) == []


def test_an_export_has_traces_unasked_and_restores_them(client, tmp_path):
    send(client, span(1, None, chat() | {"user.id": "u-7"}))
    export = tmp_path / "all.ndjson"
    replay(client.server, "export", "--tenant", client.tenant, "--output", export)
    before = execution(client)
    client.delete(f"/api/v1/ledger/streams/traces/{TRACE}")
    replay(client.server, "import", export)
    assert execution(client) == before


def test_erasing_a_user_deletes_their_traces_alone(client):
    other = new_trace_id()
    send(client, span(2, 1, {"user.id": "u-7"}), span(1, None, {"user.id": "u-8"}, trace=other))
    replay(client.server, "erase", "--tenant", client.tenant, "--user", "u-7")
    assert trace_ids(client) == [other]
