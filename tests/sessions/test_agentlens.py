"""What the real `agentlensai` client and its integrations send. They hide a refusal, so all is read back."""

import json
from types import SimpleNamespace
from urllib.parse import quote

import pytest
from agentlensai import AgentLensClient
from agentlensai._sender import EventSender
from agentlensai._state import InstrumentationState
from agentlensai.integrations.autogen import AgentLensAutoGenHandler
from agentlensai.integrations.bedrock import BedrockInstrumentation

from tests.support.executions import EXECUTIONS
from tests.support.sessions import event, record, replay
from tests.support.views import steps


@pytest.fixture
def sdk(server, client):
    with AgentLensClient(server.url, api_key=client.token) as connected:
        yield connected


def send_bedrock_call(sdk, session):
    request = {
        "system": [{"text": "Be brief."}, {"text": "Use metres."}],
        "messages": [{"content": "Depth?"}],
    }
    response = {
        "content": [{"type": "text", "text": "Nine."}],
        "usage": {"input_tokens": 1000, "output_tokens": 10},
    }
    asked = {"modelId": "anthropic.claude-3-haiku-20240307-v1:0", "body": json.dumps(request)}
    call = BedrockInstrumentation()._build_invoke_call_data(response, asked, latency_ms=900)
    EventSender(sync_mode=True).send(
        InstrumentationState(client=sdk, agent_id="pilot", session_id=session), call
    )


def test_a_bedrock_call_keeps_its_prompt_its_latency_and_gets_an_estimate(client, sdk):
    send_bedrock_call(sdk, "s")
    state = replay(client)
    assert [step["pairDurationMs"] for step in state["steps"]] == [900, 900]
    context = state["steps"][0]["context"]
    assert context["llmHistory"][0]["systemPrompt"] == "Be brief.\n\nUse metres."
    [row] = steps(client, "sessions/s")["steps"]
    assert (row["duration_ms"], row["inferred"]) == (900, ["start"])
    assert row["content"]["system_prompt"] == "Be brief.\n\nUse metres."
    execution = client.get(f"{EXECUTIONS}/s", source="sessions").json()
    assert execution["steps"][0]["duration_ms"] == 900
    totals = client.get("/api/sessions").json()["sessions"][0]
    shown = (row, context, context["llmHistory"][0], state["summary"], totals, execution["summary"])
    # $0.25 and $1.25 a million. The 0 that the client writes is no recorded cost.
    assert [each["estimated_cost_usd"] for each in shown] == [0.0002625] * len(shown)


def test_autogen_is_stored_counted_and_read_back_by_the_client(client, sdk):
    handler, agent = AgentLensAutoGenHandler(client=sdk, session_id="s"), SimpleNamespace(name="coder")
    call_id = handler.on_llm_call(agent, [{"role": "user", "content": "Go."}], "small")
    handler.on_llm_response(agent, "Done.", call_id, "small", input_tokens=30, output_tokens=5)
    handler.on_code_result(agent, "code", "Traceback", exit_code=1)
    session = sdk.get_session("s")
    assert (session.event_count, session.total_input_tokens, session.total_output_tokens) == (3, 30, 5)
    assert [each.severity for each in sdk.get_session_timeline("s").events] == ["info", "info", "warn"]
    last = replay(client)["steps"][-1]
    assert (last["event"]["severity"], len(last["context"]["warnings"])) == ("warning", 1)
    assert client.get(f"{EXECUTIONS}/s", source="sessions").json()["summary"]["total_tokens"] == 35


@pytest.mark.parametrize("name", ["_nano-id", "auth0|1:chat", "team/42", "naïve 100% ?#"])
def test_a_session_may_have_any_printable_id(client, sdk, name):
    send_bedrock_call(sdk, name)
    assert [session.id for session in sdk.get_sessions().sessions] == [name]
    path = quote(name, safe="")
    assert replay(client, path)["session"]["id"] == name
    assert (
        client.get(f"{EXECUTIONS}/{path}/export", source="sessions").json()["summary"]["request_id"] == name
    )
    assert client.get(f"/api/v1/recordings/sessions/{path}/diff", against=f"sessions/{name}").json()["same"]


@pytest.mark.parametrize(
    ("reason", "status"),
    [("failed", "error"), ("timeout", "error"), ("error", "error"), ("done", "completed")],
)
def test_the_reason_of_the_end_decides_the_status(client, sdk, reason, status):
    record(client, event("session_ended", reason=reason))
    assert sdk.get_session("s").status == status
    failed = client.get(EXECUTIONS, source="all", status="failed").json()["total"]
    assert failed == (status == "error")
