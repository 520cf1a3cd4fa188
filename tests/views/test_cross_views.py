"""Any recording as an execution and as a session. The client holds every answer to the contract."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from replay_contracts.documents import examples
from replay_impl.recording.schemas import SchemaCheck, component
from tests.support import executions, sessions, threads
from tests.support.client import Client
from tests.support.database import events_of, execute
from tests.support.samples import sample_size
from tests.support.server import ROOT
from tests.support.workflows import SAMPLES, frame, frames, needs_samples, record

LIST = executions.EXECUTIONS


def as_execution(client, source, name):
    return client.get(f"{LIST}/{name}", source=source).json()


def as_session(client, source, name, **params):
    return sessions.replay(client, name, source=source, **params)


def told(state):
    return [(step["event"]["eventType"], step["event"]["payload"]) for step in state["steps"]]


def listed(client, **params):
    page = client.get(LIST, **{"source": "all", **params}).json()
    return [each["request_id"] for each in page["executions"]], page["total"]


@pytest.fixture
def demo(server, client):
    server.cli("import", "--tenant", client.tenant, "--user", "ada", *ROOT.glob("examples/recordings/*"))
    events = [event for event in examples("RunEvent") if event["type"] != "engine.progress"]
    client.post("/workspaces/w/configurations/c/runs/profile/events", {"events": events})
    return client


@needs_samples
def test_the_samples(server, client):
    server.cli("import", "--tenant", client.tenant, *SAMPLES.glob("*.ndjson"))
    execution = as_execution(client, "workflows", "run_123")
    assert [(step["step_name"], step["duration_ms"]) for step in execution["steps"]] == [
        ("analysis", 850),
        ("code", 500),
    ]
    assert (execution["summary"]["total_tokens"], execution["summary"]["total_cost_usd"]) == (420, 0)
    assert not any({"cost_usd", "model", "provider"} & step.keys() for step in execution["steps"])
    [call] = as_session(client, "workflows", "chat-function-tool", eventTypes="tool_call")["steps"]
    assert call["event"]["payload"] == {
        "callId": "call_001",
        "toolName": "get_current_time",
        "arguments": {"timezone": "UTC"},
    }
    assert call["pairedEvent"]["payload"]["result"] == {"timezone": "UTC", "iso": "2025-12-15T12:10:00Z"}
    for name in listed(client)[0]:
        state = as_session(client, "workflows", name)
        summary = as_execution(client, "workflows", name)["summary"]
        said = [payload["completion"] for kind, payload in told(state) if kind == "llm_response"]
        assert said.count(summary.get("output_summary")) == (0 if name == "chat-provider-error" else 1)
        assert not any(step["context"]["warnings"] for step in state["steps"])


def test_every_stream_of_the_demo_has_both_views(demo):
    streams = demo.get("/api/v1/ledger/streams").json()["streams"]
    assert len({stream["api"] for stream in streams}) == 5
    summaries = {each["request_id"]: each for each in demo.get(LIST, source="all").json()["executions"]}
    for source, name in ((stream["api"], stream["id"]) for stream in streams):
        execution, state = as_execution(demo, source, name), as_session(demo, source, name)
        for route, expected in (
            ("steps", execution["steps"]),
            ("steps/0", execution["steps"][0]),
            ("export", execution),
        ):
            assert demo.get(f"{LIST}/{name}/{route}", source=source).json() == expected
        assert len(demo.get(f"{LIST}/{name}/timeline", source=source).json()) == len(execution["steps"])
        shown = ("status", "total_steps", "total_tokens", "total_cost_usd", "duration_ms", "started_at")
        assert [summaries[name][field] for field in shown] == [execution["summary"][field] for field in shown]
        assert state["chainValid"]
        assert state["summary"]["totalCost"] == execution["summary"]["total_cost_usd"]
        totals = demo.get(f"/api/sessions/{name}", source=source).json()
        assert (
            totals["totalInputTokens"] + totals["totalOutputTokens"] == execution["summary"]["total_tokens"]
        )
        assert totals in demo.get("/api/sessions", source=source).json()["sessions"]
        timeline = demo.get(f"/api/sessions/{name}/timeline", source=source).json()["events"]
        assert [event["id"] for event in timeline] == [step["event"]["id"] for step in state["steps"]]


def test_without_source_an_api_shows_only_its_own_recordings(demo):
    assert listed(demo, source=None) == (["customs-check"], 1)
    assert "source" not in as_execution(demo, None, "customs-check")["summary"]
    demo.get(f"{LIST}/harbour-brief", 404)
    sessions.replay(demo, "harbour-brief", 404)
    assert demo.get(f"{LIST}/harbour-brief", 400, source="all").json()["parameter"] == "source"


def test_the_list_of_all_is_ordered_filtered_and_paged(demo):
    everything = [
        "profile",
        "berth-tonight",
        "chain-order",
        "customs-check",
        "crew-addresses",
        "harbour-brief",
    ]
    assert listed(demo) == (everything, 6)
    assert listed(demo, offset=1, limit=3) == (everything[1:4], 6)
    assert listed(demo, offset=10**30) == ([], 6)
    assert listed(demo, status="failed") == (["customs-check"], 1)
    assert listed(demo, workflow_id="harbour_brief") == (["harbour-brief"], 1)
    assert listed(demo, source="workflows") == (everything[4:], 2)
    assert listed(demo, start_time="2026-05-04T10:00:00Z", end_time="2026-05-04T12:00:00Z") == (
        everything[1:4],
        3,
    )


def test_access_rules_carry_over(server, demo):
    colleague, stranger = demo.colleague(user="bob", role="member"), Client(server)
    for caller, source, name in (
        (colleague, "threads", "berth-tonight"),
        (stranger, "workflows", "harbour-brief"),
    ):
        as_session(demo, source, name)
        for route in (
            f"{LIST}/{name}",
            f"{LIST}/{name}/export",
            f"/api/sessions/{name}",
            f"/api/sessions/{name}/replay",
        ):
            caller.get(route, 404, source=source)
        assert name not in listed(caller)[0]
        assert caller.get("/api/sessions", source=source).json()["total"] == 0
    assert (listed(colleague)[1], listed(demo.colleague(user="eve", role="admin"))[1]) == (5, 6)


def test_a_thread_keeps_its_steps_its_question_and_its_tool_call(demo):
    steps = as_execution(demo, "threads", "berth-tonight")["steps"]
    assert [(step["step_name"], step["duration_ms"]) for step in steps] == [
        ("find-berth", 880),
        ("answer", 700),
    ]
    [context] = [
        step["context"] for step in as_session(demo, "threads", "berth-tonight", atSequence=14)["steps"]
    ]
    assert context["llmHistory"][0]["messages"] == [
        {"role": "user", "content": "Is a berth free tonight for a 14 m ketch?"}
    ]
    assert [(each["arguments"], each["result"]) for each in context["toolResults"]] == [
        ({"metres": 14}, "B7, C2")
    ]


def test_a_view_follows_appends_and_counts_a_replaced_snapshot_once(client):
    executions.record(client, "e", executions.started(), executions.step(0, "running", model="m", cost_usd=5))
    assert as_session(client, "executions", "e")["steps"][1]["pairedEvent"] is None
    executions.record(client, "e", executions.step(0, model="m", cost_usd=0.1, output="Done."))
    state = as_session(client, "executions", "e")
    assert (state["summary"]["totalCost"], state["session"]["status"]) == (0.1, "active")
    assert state["steps"][1]["pairedEvent"]["payload"]["completion"] == "Done."
    client.delete(f"{LIST}/e")
    executions.record(client, "e", executions.started())
    assert as_session(client, "executions", "e")["totalSteps"] == 1


def test_parallel_steps_overlap_and_an_error_fails_the_open_ones(client):
    def within(step, second, kind="message.delta", group=None, **fields):
        context = {"step_name": step, "parallel_group": group}
        return frame(kind=kind, workflow=context, server_timestamp=f"2026-05-04T09:00:0{second}Z", **fields)

    error = {"message": "Broke.", "source": "server", "is_retryable": False}
    events = [
        within("a", 0),
        within("a", 1),
        *(within(name, n, group="g") for n, name in enumerate("bcb", 2)),
    ]
    record(client, "run", [*events, within("c", 7, "error", "g", error=error)])
    steps = as_execution(client, "workflows", "run")["steps"]
    assert [
        (step["step_name"], step["status"], step["duration_ms"], step.get("error_message")) for step in steps
    ] == [
        ("a", "completed", 1000, None),
        ("b", "failed", 5000, None),
        ("c", "failed", 4000, "Broke."),
    ]


def test_damage_shows_in_the_view_and_a_huge_stream_is_refused(deployment):
    deployment.settings["max_view_bytes"] = 5000
    client = Client(deployment.start())
    record(client, "run", frames(3))
    record(client, "huge", frames(100))
    assert as_session(client, "workflows", "run")["chainValid"]
    execute(
        deployment.database_url,
        f"UPDATE events SET data = '[]' WHERE {events_of(client.tenant, 'run')} AND sequence = 2",
    )
    assert not as_session(client, "workflows", "run", headers={"Cache-Control": "no-cache"})["chainValid"]
    assert client.get(f"{LIST}/huge", 409, source="workflows").json()["code"] == "view_too_large"
    assert listed(client)[1] == 2


def shuffled(union, *left_out):
    pool = [event for event in examples(union) if not set(left_out) & set(map(str, event.values()))]
    return st.lists(st.sampled_from(pool), min_size=1, max_size=25)


@settings(max_examples=sample_size(10, long=25))
@given(
    workflow=shuffled("WorkflowFrame", "final", "error"),
    session=shuffled("SessionEvent"),
    run=shuffled("RunEvent", "run.completed"),
    thread=shuffled("ThreadEvent", "RUN_STARTED", "RUN_FINISHED", "RUN_ERROR"),
    ends=st.booleans(),
)
def test_events_in_any_order_give_valid_views(server, workflow, session, run, thread, ends):
    client = Client(server, checked=False)
    record(
        client,
        "s",
        [
            event | {"workflow": {"step_name": "ab"[n % 5 // 4]} if n % 3 else None}
            for n, event in enumerate(workflow)
        ]
        + [frame(kind="final")] * ends,
    )
    sessions.record(client, *(event | {"sessionId": "s"} for event in session))
    client.post(
        "/workspaces/w/configurations/c/runs/s/events",
        {"events": run + [{"type": "run.completed", "payload": {"status": "canceled"}}] * ends},
    )
    threads.record(client, threads.run(*thread, thread="s") if ends else thread, "s")
    for source in ("workflows", "sessions", "runs", "threads"):
        execution, state = as_execution(client, source, "s"), as_session(client, source, "s")
        for name, value in (("ExecutionDetail", execution), ("ReplayState", state)):
            assert SchemaCheck(component(name)).violation(value) is None
        assert execution["summary"]["total_cost_usd"] == state["summary"]["totalCost"]


def test_an_amount_that_no_view_can_hold_is_left_out(client):
    usage = {"input_tokens": int("9" * 4300), "output_tokens": 7}
    record(client, "run", [frame(kind="final", final={"status": "completed", "usage": usage})])
    phase = {"type": "run.phase.completed", "payload": {"phase": "p", "status": "ok", "duration_ms": 1.7e308}}
    client.post("/workspaces/w/configurations/c/runs/run/events", {"events": [phase]})
    assert as_execution(client, "workflows", "run")["summary"]["total_tokens"] == 7
    assert as_execution(client, "runs", "run")["steps"][0]["duration_ms"] == 0
    assert listed(client)[1] == 2


def test_an_executions_session_has_every_token_and_its_last_error(client):
    steps = (
        executions.step(0, model="m", tokens_in=100),
        executions.step(1, "failed", tokens_in=5, error_message="504"),
    )
    executions.record(
        client, "e", executions.started(), *steps, executions.finished("failed", error_message="gave up")
    )
    assert client.get("/api/sessions/e", source="executions").json()["totalInputTokens"] == 105
    assert told(as_session(client, "executions", "e", eventTypes="error")) == [
        ("error", {"message": "gave up"})
    ]


def test_a_workflow_is_named_by_the_first_key_that_any_frame_has(client):
    record(client, "run", [frame(agent="pilot")])
    assert as_execution(client, "workflows", "run")["summary"]["workflow_name"] == "pilot"
    for key in ("tides", "later"):
        record(client, "run", [frame(), frame(workflow={"workflow_key": key})])
    assert as_execution(client, "workflows", "run")["summary"]["workflow_name"] == "tides"


def test_an_unanswered_call_does_not_get_the_result_of_a_later_one_with_its_id(client):
    threads.record(client, threads.run(*threads.tool_call("call_0", "Oslo")))
    threads.record(client, threads.run(*threads.tool_call("call_0", "Rome", "sun")))
    results = as_session(client, "threads", "t")["steps"][-1]["context"]["toolResults"]
    assert [(each["arguments"], each.get("result")) for each in results] == [("Oslo", None), ("Rome", "sun")]
