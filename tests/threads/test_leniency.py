"""Recorded threads: what is taken, how it is repaired, and what history and the list make of it."""

import json

import pytest

from tests.support.commands import replay
from tests.support.threads import AGENT, epoch_ms, feed, history, record, run, said, text, tool_call

IMAGE = {"type": "image", "source": {"type": "url", "value": "https://example.invalid/quay.png"}}


def failure(message_id, outcome="failed"):
    claim = json.dumps({"pydantic_ai": {"outcome": outcome}})
    return {
        "type": "REASONING_ENCRYPTED_VALUE",
        "subtype": "message",
        "entityId": message_id,
        "encryptedValue": claim,
    }


def kinds(client, **params):
    return [message.event for message in feed(client, protocol="ag-ui", **params)]


def test_a_capture_imports_with_another_run_id_at_its_end_and_with_unknown_types(server, client, tmp_path):
    events = run({"type": "TIDE_PROGRESS", "percent": 40.0}, *text("a", "Hi."), thread="team/42")
    events[-1]["runId"] = "another"
    events[2]["timestamp"] = 1777896000 * 10**6  # Microseconds, where AG-UI has milliseconds.
    capture = tmp_path / "capture.sse"
    capture.write_text("".join(f"data: {json.dumps(event)}\n\n" for event in events))
    replay(server, "import", capture, "--tenant", client.tenant, "--user", "ada")
    assert said(client, threadId="team/42") == [("assistant", "Hi.")]
    stored = client.get("/api/v1/ledger/streams/threads/team%2F42/events").json()["events"]
    assert [each["event"] for each in stored] == events
    assert client.get(f"{AGENT}/threads").json()["threads"][0]["status"] == "completed"


@pytest.mark.parametrize(
    ("event", "field"),
    [
        ({"type": "TEXT_MESSAGE_CONTENT", "messageId": "m"}, "delta"),
        ({"type": "TEXT_MESSAGE_START", "messageId": "m", "timestamp": "noon"}, "timestamp"),
        ({"type": "MESSAGES_SNAPSHOT", "messages": [{"role": "user"}]}, "messages.0.id"),
        ({"type": ""}, "type"),
    ],
)
def test_what_the_stock_client_refuses_is_400(client, event, field):
    problem = record(client, [*text("fine", "x"), event], expect=400)
    assert (problem["index"], problem["field"]) == (3, field)


def test_events_out_of_order_are_repaired_in_the_rendering(client):
    start, content, end = text("a", "Hi.")
    record(
        client, [content, *run({"type": "STEP_STARTED", "stepName": "s"}, start, start, content, end, end)]
    )
    message = ["TEXT_MESSAGE_START", "TEXT_MESSAGE_CONTENT", "TEXT_MESSAGE_END"]
    assert kinds(client) == [
        *("RUN_STARTED", *message, "RUN_FINISHED"),
        *("RUN_STARTED", "STEP_STARTED", *message, "STEP_FINISHED", "RUN_FINISHED"),
    ]
    assert said(client) == [("assistant", "Hi.Hi.")]


def test_only_reopen_repeats_the_starts(client):
    record(
        client,
        run(
            {"type": "STEP_STARTED", "stepName": "s"},
            *tool_call("c", "{}"),
            {"type": "STEP_FINISHED", "stepName": "s"},
        ),
    )
    rest = ["TOOL_CALL_END", "STEP_FINISHED", "RUN_FINISHED"]
    assert kinds(client, after="4") == rest
    repeated = ["RUN_STARTED", "STEP_STARTED", "TOOL_CALL_START", "TOOL_CALL_ARGS"]
    assert kinds(client, after="4", reopen="true") == repeated + rest
    assert kinds(client, after="7", reopen="true") == []


def test_history_has_images_and_calls_with_their_fates(client):
    parts = [{"type": "text", "text": "Where is this?"}, IMAGE]
    start, finish = run()
    start["input"] = {"messages": [{"id": "u", "role": "user", "content": parts}]}
    calls = [
        *tool_call("ok", "{}", "sun"),
        *tool_call("bad", "[", "boom"),
        failure("bad boom"),
        *tool_call("open", "1"),
    ]
    record(client, [start, *calls, finish])
    call = {"name": "weather", "pending": False}
    assert [message["metadata"] for message in history(client)["messages"]] == [
        {"parts": parts},
        {"toolCalls": [call | {"id": "ok", "arguments": "{}"}]},
        {"toolCallId": "ok"},
        {"toolCalls": [call | {"id": "bad", "arguments": "[", "error": "boom"}]},
        {"toolCallId": "bad", "error": "boom"},
        {"toolCalls": [call | {"id": "open", "arguments": "1", "pending": True}]},
    ]


@pytest.mark.parametrize(
    ("outcome", "status"), [("failed", "failure"), ("retried", "failure"), (None, "success")]
)
def test_a_tool_that_failed_is_no_success(client, outcome, status):
    record(client, run(*tool_call("c", "{}", "boom"), failure("c boom", outcome)))
    assert feed(client)[1].json["toolAgentOutput"]["status"] == status
    [step] = client.get("/api/v1/executions/t", source="threads").json()["steps"]
    assert step["status"] == {"failure": "failed", "success": "completed"}[status]


@pytest.mark.parametrize(
    ("outcome", "listed"),
    [
        ({"type": "success"}, {"status": "completed"}),
        ({"type": "cancelled"}, {"status": "canceled"}),
        (
            {"type": "interrupt", "interrupts": [{"id": "i", "reason": "ask"}]},
            {"status": "idle", "waiting": True},
        ),
    ],
)
def test_a_run_is_listed_by_its_outcome_and_may_fail_late(client, outcome, listed):
    def status():
        [thread] = client.get(f"{AGENT}/threads").json()["threads"]
        return {name: thread[name] for name in thread.keys() & {"status", "waiting"}}

    start, finish = run()
    record(client, [start, finish | {"outcome": outcome}])
    assert status() == listed
    record(client, [{"type": "RUN_ERROR", "message": "late"}])
    assert status() == {"status": "failed"}


def test_a_timestamp_in_seconds_gives_its_day_which_a_rename_keeps(client):
    start, *rest = text("a", "Rye.")
    renamed = {
        "type": "MESSAGES_SNAPSHOT",
        "messages": [{"id": "kept", "role": "assistant", "content": "Rye."}],
    }
    record(client, run(start | {"timestamp": epoch_ms("2026-05-04T09:00:00Z") // 1000}, *rest, renamed))
    [message] = history(client)["messages"]
    assert (message["id"], message["timestamp"]) == ("kept", "2026-05-04T09:00:00.000000Z")


def test_a_patch_that_doubles_an_activity_again_and_again_is_skipped(client):
    activity = {"messageId": "plan", "activityType": "plan"}
    patch = [{"op": "copy", "from": "/a", "path": "/a/-"}] * 100
    snapshot = {"type": "ACTIVITY_SNAPSHOT", **activity, "content": {"a": [1]}}
    record(client, run(snapshot, {"type": "ACTIVITY_DELTA", **activity, "patch": patch}, *text("a", "Done.")))
    assert said(client) == [("assistant", "Done.")]
