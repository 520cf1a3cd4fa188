"""Replay in front of an agent that does as each question tells it."""

import json
import queue
import signal
import time
import uuid
from itertools import islice

import pytest

from replay_impl.auth.principal import LOCAL_TENANT
from tests.support.client import Client, messages
from tests.support.mock_http import mock_http, reply
from tests.support.postgres import free_port
from tests.support.server import Server
from tests.support.threads import AGENT, ask, feed, history, record, run, said, text

RUNS = f"{AGENT}/runs"
ENDINGS = {
    "stop": b"",
    "garbage": b"data: <html>\n\n",
    "invalid": b'data: {"type":"TEXT_MESSAGE_CONTENT"}\n\n',
    "unopened": b'data: {"type":"TEXT_MESSAGE_END","messageId":"other"}\n\n',
    "restart": b'data: {"type":"RUN_STARTED","threadId":"t","runId":"r"}\n\n',
    "early finish": b'data: {"type":"RUN_FINISHED","threadId":"t","runId":"r"}\n\n',
    "huge": b"data: " + b"a" * 9_000_000,
    "error": b'data: {"type":"RUN_ERROR","message":"no","code":"own"}\n\n' * 2,
}


class Agent:
    def __init__(self):
        self.requests, self.go_on, self.hung_up = [], queue.Queue(), queue.Queue()

    def __call__(self, request):
        self.requests.append(request)
        body = json.loads(request.body)
        order = body["messages"][-1]["content"]
        if order in ("500", "html"):
            return reply(request, 500 if order == "500" else 200, b"<h1>secret</h1>", "text/html")
        if order == "unframed":
            return reply(request, 200, b'{"type":"RUN_STARTED"}\n\n', "text/event-stream")
        events = run(*text(f"answer-{body['runId']}", "Hel", "lo"), thread="theirs", name="theirs")
        lines = [
            b"data: %b\r\n\r\n" % json.dumps(event, indent=1).replace("\n", "\rdata:").encode()
            for event in events
        ]
        reply(
            request, 200, b"\xef\xbb\xbf: hello\n\n" + b"".join(lines[:3]), "text/event-stream; charset=utf-8"
        )
        if order in ENDINGS:
            return request.wfile.write(ENDINGS[order])
        if order == "hang":
            request.connection.settimeout(60)
            return self.hung_up.put(request.connection.recv(1))
        if order == "silence":
            return request.connection.recv(1)
        for _ in range(80 if order == "ping" else 0):
            request.wfile.write(b": ping\n\n")
            time.sleep(0.05)
        if order == "pause":
            self.go_on.get(timeout=60)
        return request.wfile.write(b"".join(lines[3:]))


@pytest.fixture(scope="module")
def agent():
    agent = Agent()
    with mock_http(agent) as agent.url:
        yield agent


@pytest.fixture(scope="module")
def server(new_database, agent, tmp_path_factory):
    settings = {"agent_url": agent.url, "agent_headers": '{"X-Key": "operator"}', "agent_idle_seconds": 100}
    with Server(tmp_path_factory.mktemp("driving"), database_url=new_database(), **settings) as running:
        yield running


def start_and_leave(client, order):
    """Read up to the first delta, then hang up."""
    options = {"json": ask(order), "headers": {"Accept": "text/event-stream"}, "stream": True}
    with client.request("POST", RUNS, **options) as response:
        seen = list(islice(messages(response), 3))
    assert seen[-1].json["delta"] == "Hel"
    return seen


def assert_one_error_then_a_next_run(client, code, partial=True):
    events = [message.json for message in feed(client)]
    assert [event["code"] for event in events if event["type"] == "RUN_ERROR"] == [code]
    assert events[-1]["type"] == "RUN_ERROR"
    assert "secret" not in events[-1]["message"]
    assert said(client)[1:] == [("assistant", "Hel")] * partial
    client.post(RUNS, ask("fine", name="next"), 202)
    assert feed(client, runId="next")[-1].event == "RUN_FINISHED"


def test_a_run_outlives_its_client_and_resumes_exactly(client, agent):
    seen = start_and_leave(client, "pause")
    assert client.post(RUNS, ask("fine", name="second"), 409).json()["code"] == "run_active"
    record(client, text("intruder", "x"), expect=409)
    with client.open(f"{RUNS}/t/events", {"Last-Event-ID": seen[-1].id}) as response:
        agent.go_on.put(None)
        rest = list(messages(response))
    assert rest == feed(client)[3:]
    assert rest[1].json["workerAgentOutput"]["answer"] == "Hello"
    assert rest[-1].json == {"type": "RUN_FINISHED", "threadId": "t", "runId": "r"}


def test_the_agent_gets_the_body_and_only_the_operators_headers(client, agent):
    body = (
        json.dumps(ask("fine") | {"state": "ODD"}, separators=(",", ":"))
        .encode()
        .replace(b'"ODD"', rb'[1.10,"\ud83d"]')
    )
    client.post(RUNS, body, 202, {"Cookie": "a=b"})
    feed(client)
    request = agent.requests[-1]
    mapped = json.loads(request.body)["threadId"].encode()
    assert (request.body.replace(mapped, b"t"), request.headers["X-Key"]) == (body, "operator")
    assert not {"Authorization", "Cookie"} & set(request.headers)


def test_resent_messages_are_stored_once_and_outlive_a_restart(server, client):
    attachments = {"attachments": [{"bucket": "replay", "path": "agent-inputs/ada/x", "object_id": "x"}]}
    first = ask("fine", metadata=attachments)
    answer = {"id": "answer-r", "role": "assistant", "content": "Hello"}
    for request in (first, ask("again", name="2", earlier=[*first["messages"], answer])):
        client.post(RUNS, request, 202)
        feed(client)
    server.restart()
    assert said(client) == [
        ("user", "fine"),
        ("assistant", "Hello"),
        ("user", "again"),
        ("assistant", "Hello"),
    ]
    assert [message["seq"] for message in history(client)["messages"]] == [1, 2, 3, 4]
    assert history(client)["messages"][0]["metadata"] == attachments
    exported = client.get("/api/v1/ledger/streams/threads/t/export").text
    assert exported.count('"question-r"') == 2  # Once in an event, and once as the listing's preview.


@pytest.mark.parametrize(
    ("order", "code"),
    [
        ("500", "agent_status"),
        ("html", "agent_protocol"),
        ("stop", "agent_disconnected"),
        *((order, "agent_protocol") for order in ENDINGS if order not in ("stop", "error")),
        ("error", "own"),
    ],
)
def test_a_failing_agent_ends_in_one_error(client, order, code):
    client.post(RUNS, ask(order), 202)
    assert_one_error_then_a_next_run(client, code, partial=order not in ("500", "html"))


@pytest.mark.parametrize(("how", "code"), [(signal.SIGKILL, "server_lost"), (signal.SIGTERM, "interrupted")])
def test_a_stopped_server_ends_in_one_error(server, client, agent, how, code):
    start_and_leave(client, "hang")
    server.stop(how)
    assert agent.hung_up.get(timeout=20) == b""
    server.start()
    assert_one_error_then_a_next_run(client, code)


def test_a_cancel_from_another_node_hangs_up_on_the_agent(server, client, agent):
    with server.sibling() as driving:
        start_and_leave(client.via(driving), "hang")
        assert client.post(f"{RUNS}/t/cancel", expect=200).json() == {"threadId": "t", "runId": "r"}
        assert agent.hung_up.get(timeout=20) == b""
        client.post(f"{RUNS}/t/cancel", expect=409)
    assert_one_error_then_a_next_run(client, "canceled")


def test_an_absent_or_unreachable_agent_is_named(tmp_path):
    with Server(tmp_path) as server:
        assert "REPLAY_AGENT_URL" in Client(server).post(RUNS, ask("fine"), 503).json()["detail"]
    with Server(tmp_path, agent_url=f"http://127.0.0.1:{free_port()}/") as server:
        client = Client(server)
        for name in ("first", "next"):
            client.post(RUNS, ask("fine", name=name), 202)
            assert [message.json.get("code") for message in feed(client, runId=name)] == [
                None,
                "agent_unreachable",
            ]
        client.colleague(user="bo", role="member").post(RUNS, ask("fine"), 404)


def test_a_runs_input_is_kept_with_its_edits_and_without_forwarded_props(client):
    given = {"state": {"berth": 7}, "tools": [], "context": [{"description": "tide", "value": "high"}]}
    for name, words in enumerate(["fine", "edited \ud83d", "edited \ud83d", "fine"]):
        question = {"id": "same", "role": "user", "content": words}
        request = {"threadId": "t", "runId": str(name), "messages": [question], **given}
        client.post(RUNS, request | {"forwardedProps": {"key": "hush"}}, 202)
        stored = feed(client, protocol="ag-ui", runId=str(name))[0].json["input"]
        assert stored == request | ({"messages": []} if name == 2 else {})
    assert "hush" not in client.get("/api/v1/ledger/streams/threads/t/export").text
    assert [content for role, content in said(client) if role == "user"] == ["fine"]
    steps = client.get("/api/sessions/t/replay", source="threads", eventTypes="llm_call").json()["steps"]
    asked = [[m["content"] for m in step["event"]["payload"].get("messages") or ()] for step in steps]
    assert asked == [["fine"], ["edited \ud83d"], [], ["fine"]]


def test_an_agent_that_does_not_frame_its_events_is_told_how(client):
    client.post(RUNS, ask("unframed"), 202)
    assert "held no event: each is a line `data: " in feed(client)[-1].json["message"]


def thread_at_agent(client, agent, name):
    client.post(RUNS, ask("fine", thread=name, name=uuid.uuid4().hex), 202)
    assert {message.json["threadId"] for message in feed(client, name)} == {name}
    return json.loads(agent.requests[-1].body)["threadId"]


def test_two_tenants_never_share_a_thread_at_the_agent(server, agent):
    one, other, local = Client(server, user="zoë b"), Client(server), Client(server, LOCAL_TENANT)
    mapped = thread_at_agent(one, agent, "t1")
    headers = agent.requests[-1].headers
    assert mapped != thread_at_agent(other, agent, "t1")
    assert (headers["X-Replay-Tenant"], headers["X-Replay-User"]) == (one.tenant, "zo%C3%AB%20b")
    assert thread_at_agent(one, agent, "t1") == mapped
    assert uuid.UUID(thread_at_agent(one, agent, str(uuid.uuid4()))).version == 4
    assert thread_at_agent(local, agent, "t1") == "t1"
    assert thread_at_agent(local, agent, mapped) != mapped
    record(other, run(thread="recorded"), "recorded")
    assert thread_at_agent(other, agent, "recorded") != "recorded"


@pytest.mark.parametrize("tenant", [None, LOCAL_TENANT], ids=["any tenant", "the default tenant"])
def test_a_thread_that_is_made_anew_has_a_new_id_at_the_agent(server, agent, tenant):
    owner, stream = Client(server, tenant), "/api/v1/ledger/streams/threads/anew"
    first = thread_at_agent(owner, agent, "anew")
    owner.delete(stream)
    bob = owner.colleague(user="bob", role="member")
    second = thread_at_agent(bob, agent, "anew")
    assert thread_at_agent(bob, agent, "anew") == second
    assert owner.get(f"{stream}/verify").json()["valid"]
    owner.delete(stream)
    record(bob, run(thread="anew"), "anew")
    assert len({first, second, thread_at_agent(bob, agent, "anew")}) == 3


def test_the_mapping_of_thread_ids_can_be_turned_off(server, agent):
    with server.sibling(agent_scope_threads=False) as node:
        assert thread_at_agent(Client(node), agent, "t1") == "t1"


def test_silence_ends_a_run_and_comments_keep_it_alive_past_the_idle_limit(server, client):
    with server.sibling(agent_idle_seconds=3) as impatient:
        pinged = Client(impatient)
        pinged.post(RUNS, ask("ping"), 202)
        client.via(impatient).post(RUNS, ask("silence"), 202)
        assert_one_error_then_a_next_run(client.via(impatient), "agent_stalled")
        assert feed(pinged)[-1].event == "RUN_FINISHED"
