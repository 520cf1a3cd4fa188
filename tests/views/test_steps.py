"""The tree of steps, and what the execution and session views show of it."""

import pytest

from tests.support import executions, sessions, threads, traces
from tests.support.client import Client
from tests.support.executions import EXECUTIONS
from tests.support.views import steps
from tests.support.workflows import frame, record

BIG = 7310042918855120417
PILOT = {"type": "agent_tool", "tool_call_id": "ask", "agent": "pilot"}


def at(ms, kind, item=None, **fields):
    placed = {"output_index": 0, "item_id": item} if item else {}
    time = f"2026-05-04T09:00:{ms / 1000:06.3f}Z"
    return frame(
        ms, kind, server_timestamp=time, agent="master", workflow={"step_name": "plan"}, **placed, **fields
    )


def tool(ms, name, status, tool_type="function", scope=None, **fields):
    state = {"tool_type": tool_type, "tool_call_id": name, "name": name, "status": status, **fields}
    return at(ms, "tool.status", name, tool=state, scope=scope)


def message(ms, item, text, **fields):
    deltas = [at(ms, "message.delta", item, delta=text, **fields)] if text else []
    added, done = (
        at(ms, f"output_item.{kind}", item, item_type="message", **fields) for kind in ("added", "done")
    )
    return [added, *deltas, done]


@pytest.fixture
def nested(client):
    frames = [
        at(0, "lifecycle", status="in_progress"),
        *message(100, "empty", ""),
        *message(600, "first", "I will ask."),
        tool(700, "ask", "in_progress", "agent"),
        tool(800, "sound", "in_progress", scope=PILOT, arguments_json={"berth": BIG}),
        tool(900, "sound", "failed", scope=PILOT, output="No echo."),
        *message(1200, "inner", "Too shallow.", scope=PILOT),
        tool(1300, "ask", "failed", "agent"),
        at(1400, "error", error={"message": "Gave up.", "source": "server", "is_retryable": False}),
    ]
    record(client, "run", frames)
    return client


def test_every_call_has_a_row_and_a_parent(nested):
    page = steps(nested, "workflows/run")
    shown = ("kind", "name", "parent", "depth", "status", "duration_ms", "agent")
    assert [tuple(step.get(name) for name in shown) for step in page["steps"]] == [
        ("step", "plan", None, 0, "failed", 1400, None),
        ("model", "master", 0, 1, "completed", 600, "master"),
        ("tool", "ask", 0, 1, "failed", 600, "master"),
        ("tool", "sound", 2, 2, "failed", 100, "pilot"),
        ("model", "pilot", 2, 2, "completed", 300, "pilot"),
        ("error", "error", 0, 1, "failed", None, None),
    ]
    assert (page["status"], page["error"], page["cause"]) == ("failed", "Gave up.", 3)
    assert page["steps"][1]["inferred"] == ["start"]
    cause = nested.get("/api/v1/recordings/workflows/run/steps/3").json()
    assert (cause["error"], cause["content"]["input"]["text"]) == ("No echo.", f'{{"berth":{BIG}}}')
    nested.get("/api/v1/recordings/workflows/run/steps/6", 404)


def test_the_released_views_show_the_nesting_and_keep_their_numbers(nested):
    [step] = nested.get(f"{EXECUTIONS}/run/steps", source="workflows").json()
    assert (step["step_index"], step["output"]) == (0, "I will ask.")
    assert [(each["name"], each["status"], each.get("parent_index")) for each in step["substeps"]] == [
        ("master", "completed", None),
        ("ask", "failed", None),
        ("sound", "failed", 1),
        ("pilot", "completed", 1),
    ]
    reduced = nested.get(
        f"{EXECUTIONS}/run/export", source="workflows", include_input=False, include_output=False
    )
    assert not any(text in reduced.text for text in (str(BIG), "Too shallow."))
    calls = sessions.replay(nested, "run", source="workflows", eventTypes="llm_call,tool_call")["steps"]
    _, ask, _, inner = (step["event"] for step in calls)
    assert (inner["agentId"], inner["metadata"]["parentEventId"]) == ("pilot", ask["id"])
    assert [step["pairDurationMs"] for step in calls] == [600, 600, 100, 300]


def test_a_page_is_picked_by_offset_text_step_or_sequence(nested):
    def picked(**params):
        page = steps(nested, "workflows/run", content=False, **params)
        assert not any("content" in step for step in page["steps"])
        return [step["index"] for step in page["steps"]], page["total"], page["next_offset"], page["selected"]

    assert picked(offset=2, limit=2) == ([2, 3], 6, 4, None)
    assert picked(offset=10**30) == ([], 6, None, None)
    assert picked(q="SHALLOW") == ([4], 1, None, None)
    assert picked(at_step=5, limit=4) == ([4, 5], 6, None, 5)
    assert picked(at_sequence=11, limit=1) == ([4], 6, 5, 4)
    beginning = steps(nested, "workflows/run", until=5)
    assert (beginning["sequence"], beginning["status"], beginning["chain_valid"]) == (5, "running", True)
    assert beginning["steps"][1]["content"] == {"output": {"format": "text", "text": "I will ask."}}
    nested.get("/api/v1/recordings/workflows/run/steps", 404, run="none")
    Client(nested.server).get("/api/v1/recordings/workflows/run/steps", 404)


def test_the_tree_order_puts_children_after_their_parent_whenever_they_came(client):
    traces.send(client, traces.span(4, 2), traces.span(3, 1, lasts=5))
    assert [step["parent"] for step in steps(client, f"traces/{traces.TRACE}")["steps"]] == [None, None]
    traces.send(client, traces.span(2, 1, lasts=5), traces.span(1, lasts=9))
    for order, names in (("tree", "1243"), ("start", "1234")):
        page = steps(client, f"traces/{traces.TRACE}", order=order)
        assert "".join(step["name"][-1] for step in page["steps"]) == names
    assert [step.get("parent_step_index") for step in traces.execution(client)["steps"]] == [None, 0, 0, 1]


def test_images_files_links_and_refusals_are_rows_and_no_session_steps(client):
    target = {"entity_kind": "tool_call", "entity_id": "draw", "field": "partial_image_b64"}
    citation = {"type": "url_citation", "start_index": 0, "end_index": 1, "url": "https://tides.example/"}
    final = {
        "status": "refused",
        "refusal_text": "No.",
        "attachments": [{"object_id": "o", "filename": "a.csv"}],
    }
    frames = [
        tool(0, "draw", "in_progress", "image_generation"),
        *(
            at(1, "chunk.delta", "draw", target=target, chunk_index=n, data=data)
            for n, data in enumerate(["iVB", "OR"])
        ),
        at(2, "chunk.done", "draw", target=target),
        at(3, "message.citation", "m", content_index=0, citation=citation),
        at(4, "final", final=final),
    ]
    record(client, "run", frames)
    _, draw, image, cited, refusal, files = steps(client, "workflows/run", order="start")["steps"]
    assert (draw["status"], image["parent"]) == ("unfinished", draw["index"])
    assert image["content"]["output"] == {"format": "image", "text": "data:image/png;base64,iVBOR"}
    assert cited["content"]["links"] == [{"title": citation["url"], "url": citation["url"]}]
    assert refusal["content"]["finish_reason"] == "refusal"
    assert files["content"] == {"attachments": [{"name": "a.csv", "object_id": "o"}]}
    assert sessions.replay(client, "run", source="workflows", eventTypes="observation")["totalSteps"] == 1


def test_an_estimate_is_separate_and_only_for_a_known_model_with_no_recorded_cost(client):
    used = {"tokens_in": 1_000_000, "tokens_out": 0}
    executions.record(
        client,
        "e",
        executions.started(),
        executions.step(0, model="gpt-4o-mini", approved_by="officer", **used),
        executions.step(1, model="gpt-4o-mini", cost_usd=2, **used),
        executions.step(2, model="no-such-model", **used),
    )
    detail, tree = client.get(f"{EXECUTIONS}/e").json(), steps(client, "executions/e")["steps"]
    for rows in (detail["steps"], [row for row in tree if row["kind"] == "model"]):
        assert [row.get("estimated_cost_usd") for row in rows] == [0.15, None, None]
    for summary in (detail["summary"], client.get(EXECUTIONS).json()["executions"][0]):
        assert (summary["total_cost_usd"], summary["estimated_cost_usd"]) == (2, 0.15)
    state = sessions.replay(client, "e", source="executions")
    assert (state["summary"]["totalCost"], state["summary"]["estimated_cost_usd"]) == (2, 0.15)
    assert tree[1]["approval"] == {"status": "granted", "decided_by": "officer"}
    assert state["steps"][3]["event"]["payload"]["decidedBy"] == "officer"


def test_each_run_of_a_thread_has_its_own_time_status_and_totals(client):
    for name, night, outcome in (("one", 0, "success"), ("two", 1, "cancelled"), ("three", 2, "interrupt")):
        started, *said, finished = threads.run(*threads.text(name, "Fine."), name=name)
        finished["outcome"] = {"type": outcome}
        if outcome == "interrupt":
            finished["outcome"]["interrupts"] = [{"id": "ask", "reason": "confirm"}]
        finished["usage"] = [{"model": "m", "inputTokens": 10 + night}]
        start = 1_777_888_800_000 + night * 86_400_000
        later = [event | {"timestamp": start + 600} for event in (*said, finished)]
        threads.record(client, [started | {"timestamp": start}, *later])
    detail = client.get(f"{EXECUTIONS}/t", source="threads").json()
    assert [
        (run["run_id"], run["status"], run["duration_ms"], run["total_tokens"]) for run in detail["runs"]
    ] == [
        ("one", "completed", 600, 10),
        ("two", "failed", 600, 11),
        ("three", "paused", 600, 12),
    ]
    assert (detail["summary"]["duration_ms"], detail["summary"]["status"]) == (1800, "paused")
    page = steps(client, "threads/t", run="three")
    assert page["status"] == "waiting"
    assert [(step["kind"], step["status"], step.get("duration_ms")) for step in page["steps"]] == [
        ("model", "completed", 600),
        ("approval", "waiting", None),
    ]


def test_a_cancelled_run_is_failed_only_where_the_enum_has_no_better_word(client):
    record(client, "run", [frame(kind="final", final={"status": "cancelled"})])
    assert steps(client, "workflows/run")["status"] == "cancelled"
    [summary] = client.get(EXECUTIONS, source="all", status="failed").json()["executions"]
    assert (summary["status"], summary["source_status"]) == ("failed", "cancelled")
    assert client.get("/api/sessions", source="workflows", status="error").json()["total"] == 1


def test_a_translated_page_being_sent_is_not_changed_by_appends(client):
    client = client.unchecked()
    running = [executions.step(n, "running", model="m", input=[{"text": "p" * 2000}]) for n in range(200)]
    executions.record(client, "e", executions.started(), *running)
    before = client.get("/api/sessions/e/replay", source="executions").content
    with client.open("/api/sessions/e/replay", source="executions") as slow:
        executions.record(client, "e", *(executions.step(n, "pending") for n in range(200)))
        assert sessions.replay(client, "e", source="executions", limit=1)["summary"]["totalLlmCalls"] == 0
        assert slow.content == before
