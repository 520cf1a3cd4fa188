"""The events of an engine that runs elsewhere, read in every form."""

import json

import pytest

from replay_contracts.documents import examples
from tests.support.client import Client
from tests.support.runs import log, outcome

RUN = "/workspaces/w/configurations/c/runs/r"
*KNOWN, COMPLETED, OWN = examples("RunEvent")
EVENTS = [*KNOWN, OWN, COMPLETED]
NDJSON = {"Accept": "application/x-ndjson"}


def record(client, events, run=RUN, expect=201):
    return client.post(f"{run}/events", {"events": events}, expect).json()


def test_every_form_agrees_and_resumes_exactly(client):
    record(client, EVENTS)
    whole = log(client, RUN)
    assert [{"type": event["type"], "payload": event["payload"]} for event in whole] == EVENTS
    client = client.unchecked()
    for cut in range(len(whole)):
        rest = whole[cut:]
        for headers, query in (
            ({"Last-Event-ID": str(cut)}, {}),
            ({"Last-Event-ID": "9"}, {"after_sequence": cut}),
        ):
            assert [m.json for m in client.sse(f"{RUN}/events", headers, stream=True, **query)] == rest
        lines = client.get(f"{RUN}/events", headers=NDJSON, after_sequence=cut).text.splitlines()
        assert list(map(json.loads, lines)) == rest
        page = client.get(f"{RUN}/events", after_sequence=cut, limit=4).json()
        assert page == {"events": rest[:4], "next_after_sequence": cut + 4 if len(rest) > 4 else None}
    client.get(f"{RUN}/events", 204, {"Last-Event-ID": str(len(whole))}, stream=True)


def test_an_open_run_always_says_where_to_go_on_and_can_be_canceled(client):
    record(client, EVENTS[:1])
    assert client.get(RUN).json()["run"]["status"] == "queued"
    record(client, EVENTS[1:3])
    assert client.get(RUN).json()["run"]["status"] == "running"
    assert [client.get(f"{RUN}/events", after_sequence=n).json()["next_after_sequence"] for n in (0, 3)] == [
        3,
        3,
    ]
    client.post(f"{RUN}/cancel", expect=200)
    assert outcome(log(client, RUN))["status"] == "canceled"
    record(client, [COMPLETED], expect=409)


@pytest.mark.parametrize(
    ("accept", "expected"),
    [
        ("*/*", "json"),
        ("application/*", "json"),
        ("text/html", "json"),
        ("Application/X-NDJSON; charset=utf-8", "x-ndjson"),
        ("text/html, application/x-ndjson, */*", "x-ndjson"),
        ("application/x-ndjson;q=0.5, application/json;q=0.8", "json"),
        ("application/json;q=0.2, application/*;q=.9", "x-ndjson"),
        ("application/json;q=0, */*", "x-ndjson"),
        ("text/event-stream, application/json", "json"),
        ("text/event-stream", "event-stream"),
    ],
)
def test_accept_picks_the_form(client, accept, expected):
    record(client, [COMPLETED])
    content_type = client.get(f"{RUN}/events", headers={"Accept": accept}).headers["content-type"]
    assert content_type.partition(";")[0].partition("/")[2] == expected


def test_the_summary_counts_each_file_and_issue_once(client):
    def table(file):
        validation = {"total": 2, "by_severity": {"error": 2}}
        fields = {
            "table_id": "t",
            "source_file": file,
            "row_count": 5,
            "column_count": 1,
            "validation": validation,
        }
        return {"type": "run.table.summary", "payload": fields}

    issue = {"type": "run.validation.issue", "payload": {"severity": "error", "code": "c", "message": "m"}}
    record(client, [issue, table("a"), table("a")])
    record(client, [table("a"), table("b")])
    summary = client.get(RUN).json()["summary"]
    assert summary == {
        "files": 2,
        "tables": 4,
        "rows": 20,
        "issues_total": 8,
        "issues_by_severity": {"error": 8},
    }


def test_a_run_exists_only_in_its_tenant_workspace_and_configuration(server, client):
    record(client, EVENTS[:1])
    for caller, run in (
        (Client(server), RUN),
        (client, RUN.replace("/w/", "/x/")),
        (client, RUN.replace("/c/", "/x/")),
    ):
        caller.get(run, 404)
        caller.get(f"{run}/events", 404, stream=True)
        caller.post(f"{run}/cancel", expect=404)
    record(client, EVENTS[:1], RUN.replace("/w/", "/x/"), 404)


@pytest.mark.parametrize(
    ("bad", "field"),
    [
        ({"type": "undotted", "payload": {}}, "type"),
        ({"type": "run.completed", "payload": {}}, "payload.status"),
    ],
)
def test_a_bad_event_is_named(client, bad, field):
    assert record(client, [bad], expect=400)["field"] == field


def test_a_saved_log_imports_as_it_was(server, client, tmp_path):
    record(client, EVENTS)
    saved, other = client.get(f"{RUN}/events", headers=NDJSON).content, Client(server)
    (tmp_path / "events.ndjson").write_bytes(saved)
    server.cli("import", "--tenant", other.tenant, *[tmp_path / "events.ndjson"] * 2)
    assert other.get(f"{RUN}/events", headers=NDJSON).content == saved
