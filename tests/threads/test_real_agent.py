import json
import socket
import subprocess
import sys

import pytest

from tests.support.client import Client
from tests.support.node import installed, needs_node
from tests.support.server import ROOT, Server
from tests.support.threads import AGENT, ask, feed, history, said

# What pydantic-ai's adapter wants in every request.
REQUIRED = {"tools": [], "context": [], "state": {}, "forwardedProps": {}}


@pytest.fixture(scope="module")
def agent_url():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        command = [
            sys.executable,
            "-m",
            "uvicorn",
            "tests.threads.real_agent:app",
            "--fd",
            str(listener.fileno()),
        ]
        with subprocess.Popen(command, cwd=ROOT, pass_fds=[listener.fileno()]) as agent:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}/"
            agent.kill()


@pytest.fixture(scope="module")
def server(new_database, agent_url, tmp_path_factory):
    with Server(
        tmp_path_factory.mktemp("agent"), database_url=new_database(), agent_url=agent_url
    ) as running:
        yield running


def test_its_run_is_given_in_the_dialect(client):
    request = ask("When is high water?") | REQUIRED
    assert client.post(f"{AGENT}/runs", request, 202).json() == {"threadId": "t", "runId": "r"}
    events = {message.event: message.json for message in feed(client)}
    assert list(events)[-1] == "RUN_FINISHED"
    tool = events["TOOL_CALL_RESULT"]["toolAgentOutput"]
    assert (tool["tool_name"], list(tool["tool_call_args"]), tool["result_summary"]) == (
        "high_water",
        ["port"],
        "14:20",
    )
    answer = events["TEXT_MESSAGE_END"]["workerAgentOutput"]["answer"]
    assert json.loads(answer) == {"high_water": "14:20"}
    spoken = [message for message in said(client) if message[1]]
    assert spoken == [("user", "When is high water?"), ("tool", "14:20"), ("assistant", answer)]


def test_a_tool_that_raised_is_a_failure_to_a_live_reader(client):
    request = ask("When is low water?") | REQUIRED
    client.post(f"{AGENT}/runs", request, 202)
    results = [message.json for message in feed(client) if message.event == "TOOL_CALL_RESULT"]
    assert [result["toolAgentOutput"]["status"] for result in results] == ["failure", "success"]


@needs_node
def test_the_stock_client_cannot_tell_replay_from_the_agent(server, agent_url):
    client = Client(server)

    def converse(url):
        command = ["node", installed() / "conversation.mjs", url, client.token]
        result = subprocess.run(command, capture_output=True, text=True, timeout=100)
        assert (result.returncode, result.stderr) == (0, "")
        return json.loads(result.stdout)

    direct, relayed = converse(agent_url), converse(f"{server.url}{AGENT}/runs")
    assert any(message.get("toolCalls") for message in relayed)
    # The agent makes new ids and times on each run.
    assert [m | {"id": "", "metadata": ""} for m in relayed] == [
        m | {"id": "", "metadata": ""} for m in direct
    ]
    stored = [message["id"] for message in history(client)["messages"]]
    assert stored == [message["id"] for message in relayed if message["id"] in stored]
    assert {message["id"] for message in relayed if message.get("content")} <= set(stored)
