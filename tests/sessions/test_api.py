import json
from typing import get_args

import pytest
from agentlensai import AgentLensClient, LlmMessage, LogLlmCallParams, SessionQuery, TokenUsage

from replay_contracts import wire
from replay_contracts.documents import examples
from tests.support.client import Client
from tests.support.database import events_of, execute
from tests.support.sessions import event, record, replay
from tests.support.workflows import write_ndjson


def test_the_published_example_comes_back(client):
    answer = {"callId": "call_001", "completion": "...", "costUsd": 0.012, "latencyMs": 1200}
    opening = [event("session_started"), event("llm_call", 1000, provider="openai", model="gpt-4o")]
    events = [*opening, event("llm_response", 2200, **answer)]
    for _ in range(3):
        events += [event("llm_call", 3000, model="gpt-4o"), event("llm_response", 3000, costUsd=0.0074)]
    for tool in ["read_file", "search_code", "write_file"] * 2:
        events += [event("tool_call", 4000, toolName=tool), event("tool_response", 4000)]
    events += [event("observation", 5000)] * 20 + [event("session_ended", 135_000)]
    record(client, *({"id": f"evt_{n:03}", **each} for n, each in enumerate(events, 1)))

    state = replay(client)
    times = {"startedAt": "2026-02-08T10:30:00.000Z", "endedAt": "2026-02-08T10:32:15.000Z"}
    assert state["session"] == {"id": "s", "agentId": "my-agent", "status": "completed", **times}
    assert (state["chainValid"], state["totalSteps"]) == (True, 42)
    assert state["pagination"] == {"offset": 0, "limit": 1000, "hasMore": False}
    counts = {"totalLlmCalls": 4, "totalToolCalls": 6, "totalErrors": 0}
    used = {"models": ["gpt-4o"], "tools": ["read_file", "search_code", "write_file"]}
    assert state["summary"] == {"totalCost": 0.0342, "totalDurationMs": 135_000, **counts, **used}

    first, second = state["steps"][:2]
    empty = {"totalEvents": 42, "toolResults": [], "pendingApprovals": [], "errorCount": 0, "warnings": []}
    start = {"eventIndex": 0, "cumulativeCostUsd": 0.0, "elapsedMs": 0, "llmHistory": []}
    assert (first["event"]["id"], first["pairedEvent"], first["pairDurationMs"]) == ("evt_001", None, None)
    assert first["context"] == empty | start | {"eventCounts": {"session_started": 1}}
    assert (second["pairedEvent"]["id"], second["pairDurationMs"]) == ("evt_003", 1200)
    history = {
        "callId": "call_001",
        "provider": "openai",
        "model": "gpt-4o",
        "messages": [],
        "response": "...",
    }
    assert second["context"] == empty | {
        "eventIndex": 1,
        "cumulativeCostUsd": 0.012,
        "elapsedMs": 1000,
        "eventCounts": {"session_started": 1, "llm_call": 1},
        "llmHistory": [history | {"costUsd": 0.012, "latencyMs": 1200}],
    }


def test_every_type_is_recorded_and_can_be_filtered_on(client):
    record(client, *examples("SessionEvent"))
    kinds = get_args(wire.SessionEventType)
    assert set(replay(client, "ses_stores")["steps"][-1]["context"]["eventCounts"]) == set(kinds)
    assert replay(client, "ses_stores", eventTypes=",".join(kinds), limit=1)["totalSteps"] == 21


def test_a_request_spans_sessions_atomically_and_idempotently(client):
    events = [event("custom", session=name) | {"timestamp": None} for name in "aba"]
    assert record(client, *events, event("nonsense"), expect=400)["index"] == 3
    replay(client, "a", 404)
    receipt = record(client, *events, headers={"Idempotency-Key": "k"})
    assert record(client, *events, headers={"Idempotency-Key": "k"}) == receipt
    timeline = client.get("/api/sessions/a/timeline").json()["events"]
    assert [{"id": each["id"], "hash": each["hash"]} for each in timeline] == receipt["events"][::2]
    assert [each["prevHash"] for each in timeline] == [None, timeline[0]["hash"]]
    record(client, *events, expected_sequence=2, expect=400)
    record(client, events[0], expected_sequence=1, expect=409)


def test_recorded_json_keeps_its_spelling_in_events_and_context(client):
    odd = rb'{"n":1.10,"big":18446744073709551617,"half":"\ud83d"}'
    call = json.dumps(event("tool_call", arguments="ODD")).encode().replace(b'"ODD"', odd)
    client.post("/api/events", b'{"events":[%b]}' % call)
    assert client.get("/api/sessions/s/replay").content.count(odd) == 2


def test_redacted_text_is_never_stored(server, client):
    messages = [{"role": "user", "content": [{"text": "secret"}]}]
    call = event("llm_call", messages=messages, systemPrompt="secret", redacted=True)
    record(client, call, event("llm_response", completion="secret", costUsd=0.5, redacted=True))
    rows = execute(server.database_url, f"SELECT data FROM events WHERE {events_of(client.tenant, 's')}")
    assert [(b"secret" in data, b"[REDACTED]" in data) for (data,) in rows] == [(False, True)] * 2
    [entry] = replay(client)["steps"][0]["context"]["llmHistory"]
    assert entry["messages"] == [{"role": "user", "content": "[REDACTED]"}]
    assert (entry["response"], entry["costUsd"]) == ("[REDACTED]", 0.5)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("limit", 0),
        ("limit", 5001),
        ("offset", -1),
        ("eventTypes", "llm_call,nap"),
        ("includeContext", "maybe"),
    ],
)
def test_a_bad_parameter_is_named(client, name, value):
    assert replay(client, "s", 400, **{name: value})["detail"].startswith(f"{name}: ")


def test_the_list_filters(client):
    record(
        client, event("session_started", 1, "a", tags=["x"]), event("session_ended", 2, "a", reason="error")
    )
    record(
        client,
        event("session_started", 2, "b", tags=["y"]),
        event("session_ended", 3, "b"),
        event("error", 4, "b"),
    )
    record(client, event("custom", 3, "c") | {"agentId": "other"})
    for filters, names in (
        ({}, "cba"),
        ({"status": "completed"}, "b"),
        ({"status": "error,active"}, "ca"),
        ({"tags": "x,y", "offset": 1}, "a"),
        ({"agentId": "other"}, "c"),
        ({"to": "2026-02-08T10:30:00.002Z"}, "ba"),
    ):
        assert (
            "".join(each["id"] for each in client.get("/api/sessions", **filters).json()["sessions"]) == names
        )


def test_a_file_of_several_sessions_is_imported_once(server, client, tmp_path):
    unstamped = {
        "sessionId": "a",
        "agentId": "x",
        "eventType": "llm_call",
        "payload": {"redacted": True, "systemPrompt": "p"},
    }
    file = write_ndjson(tmp_path / "log.ndjson", [unstamped, event("custom", session="b"), unstamped])
    twice = server.cli("import", file, file, "--tenant", client.tenant, check=False)
    assert "no id says whether that is a repeat" in twice.stderr
    assert [replay(client, name)["totalSteps"] for name in "ab"] == [2, 1]
    replay(Client(server), "a", 404)


def test_the_agentlens_sdk_works_unmodified(server, client):
    call = LogLlmCallParams(
        provider="example",
        model="small",
        messages=[LlmMessage(role="user", content="Hello")],
        completion="Hi",
        finish_reason="stop",
        usage=TokenUsage(input_tokens=3, output_tokens=2, total_tokens=5),
        cost_usd=0.1,
        latency_ms=12.5,
    )
    with AgentLensClient(server.url, api_key=client.token) as sdk:
        assert sdk.health().status == "ok"
        ids = [sdk.log_llm_call("s", "agent", call).call_id for _ in range(3)]
        [session] = sdk.get_sessions(SessionQuery(agent_id="agent", status=["active", "error"])).sessions
        assert (session.llm_call_count, session.total_cost_usd, session.total_input_tokens) == (3, 0.3, 9)
        assert sdk.get_session("s") == session
        timeline = sdk.get_session_timeline("s")
        assert (len(timeline.events), timeline.chain_valid) == (6, True)
    steps = replay(client, eventTypes="llm_call")["steps"]
    assert [step["pairedEvent"]["payload"]["callId"] for step in steps] == ids
