import json
from itertools import islice

import pytest

from tests.support import traces
from tests.support.client import Client, check_schema, messages
from tests.support.database import events_of, execute
from tests.support.questions import every
from tests.support.workflows import frame, frames, pages, record, run_path, write_ndjson

STREAMS = "/api/v1/ledger/streams"
RUN = f"{STREAMS}/workflows/run"


def listed(client, **filters):
    return every(client, "ledger/streams", "streams", limit=2, **filters)


def test_the_list_filters_and_pages(server, client):
    receipts = [
        record(client, name, [frame(1, "final" if name == "c" else "message.delta")]) for name in "abcd"
    ]
    streams = listed(client)
    assert [stream["head_hash"] for stream in streams] == [receipt["head_hash"] for receipt in receipts[::-1]]
    between = {"start_time": streams[2]["created_at"], "end_time": streams[1]["created_at"]}
    for filters, names in (({"status": "running"}, "dba"), ({"api": "runs"}, ""), (between, "cb")):
        assert "".join(stream["id"] for stream in listed(client, **filters)) == names
    Client(server).get(STREAMS, 400, cursor=client.get(STREAMS, limit=1).json()["next_cursor"])
    assert listed(Client(server)) == []


def test_pages_hold_records(client):
    receipt = record(client, "run", frames(4))
    first = client.get(f"{RUN}/events", limit=2).json()
    last = client.get(f"{RUN}/events", limit=2, after_sequence=first["next_after_sequence"]).json()
    assert [item["event"] for item in first["events"] + last["events"]] == frames(4)
    assert (last["events"][-1]["hash"], last["next_after_sequence"]) == (receipt["head_hash"], None)
    assert client.get(f"{RUN}/events", after_sequence=10**30).json()["events"] == []


def test_a_live_reader_sees_other_processes_and_ends_with_the_stream(server, client, tmp_path):
    record(client, "run", frames(2))
    with client.open(f"{RUN}/events", {"Accept": "text/event-stream", "Last-Event-ID": "1"}) as response:
        live = messages(response)
        assert next(live).id == "2"
        record(client, "run", [frame(3)])
        assert next(live).json == frame(3)
        server.cli(
            "import", "--tenant", client.tenant, write_ndjson(tmp_path / "run.ndjson", [frame(4, "final")])
        )
        assert [message.id for message in live] == ["4"]
    assert [
        m.id for m in client.sse(f"{RUN}/events", {"Last-Event-ID": "3"}, stream=True, after_sequence=2)
    ] == ["3", "4"]
    for last in ("4", "99"):
        client.get(f"{RUN}/events", 204, {"Last-Event-ID": last}, stream=True)


def test_an_idle_stream_has_heartbeats_and_ends_on_sigterm(deployment):
    deployment.settings["heartbeat_interval"] = 0.05
    client, comments = Client(deployment.start()), []
    record(client, "run", frames(1))
    with client.open(f"{RUN}/events", stream=True) as response:
        live = messages(response, comments)
        assert [message.id for message in islice(live, 4) if message] == ["1"]
        assert deployment.stop() == 0
        assert not any(live)
    assert set(comments) == {b": heartbeat"}
    assert "timeout graceful shutdown exceeded" not in deployment.log


def test_verify_reports_damage(server, client):
    record(client, "run", frames(3))
    assert client.get(f"{RUN}/verify").json()["valid"]
    rows = events_of(client.tenant, "run")
    execute(server.database_url, f"UPDATE events SET data = '{{}}' WHERE {rows} AND sequence = 2")
    verdict = client.get(f"{RUN}/verify").json()
    assert (verdict["valid"], verdict["broken_at"]) == (False, 2)


def test_an_export_is_a_download_that_verifies_offline(server, client, tmp_path):
    record(client, "run", frames(3))
    response = client.get(f"{RUN}/export")
    assert response.headers["content-disposition"] == 'attachment; filename="workflows-run.ndjson"'
    for line in response.content.splitlines():
        check_schema("ExportLine", json.loads(line))
    (tmp_path / "export").write_bytes(response.content)
    assert "3 events in 1 stream: every chain holds" in server.cli("verify", tmp_path / "export").stdout


def test_delete_leaves_a_tombstone_and_voids_cursors(client):
    receipt = record(client, "run", frames(3))
    cursor = pages(client, "run", 1)[0]["next_cursor"]
    client.delete(RUN)
    client.delete(RUN, 404)
    assert "deleted by ada" in (detail := client.get(RUN, 404).json()["detail"])
    assert receipt["head_hash"] in detail
    assert "deleted" not in client.colleague(role="member").get(RUN, 404).text
    record(client, "run", frames(3))
    client.get(run_path("run", "replay/events"), 400, cursor=cursor)


@pytest.mark.parametrize("route", ["", "/events", "/verify", "/export"])
def test_another_tenant_gets_404(server, client, route):
    record(client, "run", frames(1))
    Client(server).get(RUN + route, 404)
    Client(server).delete(RUN, 404)
    client.get(RUN + route)


def test_traces_are_listed_only_on_request(client):
    record(client, "first", frames(1))
    for _ in range(3):
        traces.send(client, traces.span(1, trace=traces.new_trace_id()))
    record(client, "last", frames(1))
    assert [stream["id"] for stream in listed(client)] == ["last", "first"]
    assert len(listed(client, api="traces")) == 3
