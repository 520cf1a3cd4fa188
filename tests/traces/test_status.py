"""When a trace has ended, and how."""

import json
from pathlib import Path

import pytest

from replay_impl.auth.principal import LOCAL_TENANT
from replay_impl.neutral.facts import CallEnded, Ended, StepEnded
from tests.support.client import Client
from tests.support.commands import replay
from tests.support.server import wait_for
from tests.support.snippets import listed
from tests.support.traces import TRACE, chat, execution, key_values, new_trace_id, send, span, told

RELEASED_EXPORT = Path(__file__).with_name("released_export.ndjson")
SAYING = chat() | {"gen_ai.output.messages": json.dumps([{"role": "assistant", "content": "At noon."}])}
REMOTE = {"flags": 0x301}


def page(client, trace=TRACE):
    return client.get(f"/api/v1/recordings/traces/{trace}/steps").json()


def failing(message, exception=None):
    events = (
        [{"name": "exception", "attributes": key_values({"exception.type": exception})}] if exception else []
    )
    return {"status": {"code": 2, "message": message}, "events": events}


def test_a_trace_with_no_root_ends_once_it_is_idle_and_goes_on_when_more_comes(deployment):
    deployment.settings["trace_idle_seconds"] = 1
    client, killed = Client(deployment.start()), new_trace_id()
    send(client, span(2, 1, SAYING), span(3, 1), span(2, 1, trace=killed, **failing("Out of memory")))
    wait_for(lambda: listed(client, status="running") == [], what="both to end")
    assert (listed(client, status="completed"), listed(client, status="failed")) == ([TRACE], [killed])
    shown = page(client)
    assert (shown["status"], shown["end_is_inferred"], shown["output"]["text"]) == (
        "completed",
        True,
        "At noon.",
    )
    assert (execution(client)["status"], page(client, killed)["error"]) == ("completed", "Out of memory")
    [row] = client.get("/api/v1/recordings", status="completed").json()["recordings"]
    assert row["duration_ms"] == 2000
    replay(deployment, "verify")

    send(client, span(2, 1, SAYING))  # A repeat, which is not stored.
    assert page(client)["end_is_inferred"]
    send(client, span(1, lasts=9, **failing("No berth")))
    assert (page(client)["status"], "end_is_inferred" in page(client)) == ("failed", False)
    assert sorted(listed(client, status="failed")) == sorted([TRACE, killed])
    replay(deployment, "verify")


@pytest.mark.parametrize(
    ("spans", "status"),
    [
        ([span(2, 1, {"langfuse.internal.as_root": True})], "completed"),
        ([span(2, 1, {"langfuse.internal.is_app_root": True}, **failing("No"))], "failed"),
        ([span(2, 1, {"langfuse.internal.is_app_root": False})], "running"),
        ([span(1, None, {"langfuse.observation.level": "ERROR"})], "failed"),
        ([span(1, **failing("GraphInterrupt((Interrupt(value='Berth 4?'),))"))], "completed"),
        ([span(1, **failing("InterruptedError: a signal came"))], "failed"),
        ([span(2, 1, **REMOTE, **failing("No")), span(9, 1, **REMOTE)], "completed"),
        ([span(2, 1, lasts=9, **REMOTE), span(4, 3, **REMOTE, **failing("Handled"))], "completed"),
        ([span(2, 1, **REMOTE, **failing("No")), span(9, 2, name="user-feedback", **REMOTE)], "failed"),
    ],
)
def test_the_list_and_the_steps_agree_on_the_status(client, spans, status):
    for each in reversed(spans):
        send(client, each)
    assert (page(client)["status"], listed(client, status=status)) == (status, [TRACE])
    if status != "failed":
        assert "error" not in page(client)


@pytest.mark.parametrize(
    ("exception", "status"),
    [
        ("langgraph.errors.GraphInterrupt", "paused"),
        ("pydantic_ai.exceptions.ApprovalRequired", "paused"),
        ("langgraph.errors.ParentCommand", "completed"),
        ("KeyboardInterrupt", "failed"),
    ],
)
def test_a_pause_for_a_person_is_no_failure(exception, status):
    facts = told(span(1, **failing("stopped", exception)))
    assert [fact.status for fact in facts if isinstance(fact, StepEnded)] == [status]
    assert (facts[-1] == Ended()) == (status != "failed")


@pytest.mark.parametrize(
    ("attributes", "failed"),
    [
        ({"gen_ai.tool.call.result": '{"content": [], "isError": true}'}, True),
        ({"gen_ai.tool.call.result": '{"result": {"content": [], "is_error": true}}'}, True),
        ({"gen_ai.tool.call.result": "meta=None content=[] isError=True"}, True),
        ({"mcp.method.name": "tools/call", "error.type": "tool_error"}, True),
        ({"gen_ai.tool.call.result": '{"content": [], "isError": false}'}, False),
    ],
)
def test_an_mcp_tools_error_fails_its_step(attributes, failed):
    facts = told(span(1, None, {"gen_ai.tool.name": "tide_table"} | attributes))
    assert [fact.failed for fact in facts if isinstance(fact, CallEnded)] == [failed]


@pytest.mark.parametrize(
    ("later", "seconds"),
    [
        (
            [span(3, 1, {"openinference.span.kind": "EVALUATOR"}, at=15, lasts=5), span(4, 3, chat(), at=16)],
            9,
        ),
        ([span(3, 1, name="thumbs_up", at=15)], 9),
        ([span(3, 1, at=3600)], 9),
        ([span(3, 1, at=9, lasts=5)], 13),
        ([span(3, 1, SAYING, at=99)], 99),
    ],
)
def test_a_late_score_does_not_lengthen_a_run_but_its_own_work_does(client, later, seconds):
    send(client, span(1, lasts=9), span(2, 1, SAYING))
    send(client, *later)
    assert (execution(client)["duration_ms"], page(client)["output"]["text"]) == (seconds * 1000, "At noon.")


def test_a_trace_that_an_earlier_release_stored_shows_corrected_values_under_the_same_hash(deployment):
    """That release listed it as running, with its one call counted twice."""
    lines = list(map(json.loads, RELEASED_EXPORT.read_text().splitlines()))
    replay(deployment, "import", RELEASED_EXPORT)
    client = Client(deployment.start(), LOCAL_TENANT)
    assert listed(client, status="completed") == [TRACE]
    assert execution(client)["total_tokens"] == 138
    events = client.get(f"/api/v1/ledger/streams/traces/{TRACE}/events").json()["events"]
    assert [event["hash"] for event in events] == [line["hash"] for line in lines if "event" in line]
    replay(deployment, "verify")
