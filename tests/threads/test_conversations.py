"""Stopping, resuming and the ways of other clients, with an agent that plays what each request gives it."""

import json
import queue
import time
from itertools import islice
from urllib.parse import quote

import pytest

from tests.support.client import messages
from tests.support.mock_http import mock_http, reply
from tests.support.server import Server
from tests.support.threads import AGENT, ask, feed, history, run, said, text, tool_call

RUNS = f"{AGENT}/runs"
HANG, PAUSE = "hang", "pause"
HALF = [*run(*text("a", "Hel"))[:3], HANG]
hung_up = queue.Queue()


def play(request):
    reply(request, 200, b"", "text/event-stream")
    for event in json.loads(request.body)["forwardedProps"]:
        if event == HANG:
            request.connection.settimeout(60)
            hung_up.put(request.connection.recv(1))
        elif event == PAUSE:
            time.sleep(0.5)
        else:
            request.wfile.write(b"data: %b\n\n" % json.dumps(event).encode())


@pytest.fixture(scope="module")
def server(new_database, tmp_path_factory):
    with (
        mock_http(play) as url,
        Server(
            tmp_path_factory.mktemp("talk"),
            database_url=new_database(),
            agent_url=url,
            agent_linger_seconds=0.2,
        ) as running,
    ):
        yield running


def talk(client, request, answer, count=None, **params):
    """The run's events. With `count`, the client leaves after that many."""
    body = request | {"forwardedProps": answer}
    with client.request("POST", RUNS, json=body, params=params | {"stream": "true"}, stream=True) as response:
        return [message.json for message in islice(messages(response), count)]


def summary(client):
    return client.get(f"{AGENT}/threads").json()["threads"][0]


def test_after_a_stop_the_409_names_on_busy_which_replaces_the_run(client):
    first = ask("Hello?")
    talk(client, first, HALF, count=3)
    held = [*first["messages"], {"id": "a", "role": "assistant", "content": "He"}]
    second = ask("Never mind.", name="2", earlier=held) | {"protocolVersion": "1.0"}
    assert "onBusy=replace" in client.post(RUNS, second, 409).json()["detail"]
    client.colleague(user="bo", role="member").post(RUNS, second, 404, onBusy="replace")
    assert summary(client)["status"] == "running"
    assert talk(client, second, run(*text("b", "Fine.")), onBusy="replace")[-1]["type"] == "RUN_FINISHED"
    assert hung_up.get(timeout=20) == b""
    assert feed(client, runId="r")[-1].json["code"] == "canceled"
    assert [content for _, content in said(client)] == ["Hello?", "He", "Never mind.", "Fine."]


def test_on_disconnect_cancels_a_run_whose_client_left_and_no_other(client):
    talk(client, ask("Hello?"), HALF, count=3, onDisconnect="cancel")
    assert hung_up.get(timeout=20) == b""
    assert summary(client)["status"] == "canceled"
    talk(client, ask("Again?", name="2"), run(), onDisconnect="cancel")
    assert summary(client)["status"] == "completed"


def test_a_cancel_with_a_run_id_ends_only_that_run(client):
    talk(client, ask("Hello?"), run())
    talk(client, ask("Again?", name="2"), HALF, count=3)
    assert client.post(f"{RUNS}/t/cancel", expect=409, runId="r").json()["code"] == "no_active_run"
    assert summary(client)["status"] == "running"
    assert client.post(f"{RUNS}/t/cancel", expect=200, runId="2").json() == {"threadId": "t", "runId": "2"}
    assert hung_up.get(timeout=20) == b""


@pytest.mark.parametrize("name", ["-V1StGXR8_Z5", "auth0|1:chat", "team/42", "a%2Fb ?#", "港/" * 100])
def test_a_threads_id_is_any_printable_text(client, name):
    assert talk(client, ask("Hello?", thread=name), run(*text("a", "Hi.")))[0]["threadId"] == name
    assert {message.json["threadId"] for message in feed(client, quote(name, safe=""))} == {name}
    assert history(client, threadId=name)["threadId"] == summary(client)["threadId"] == name


@pytest.mark.parametrize("name", ["", "a\nb", "a\x00", "a" * 201])
def test_any_other_id_is_400(client, name):
    client.post(RUNS, ask("Hello?", thread=name), 400)


def test_messages_with_no_id_are_stored_once_even_where_they_say_the_same(client):
    sent = []
    for number in range(3):
        no_id = {"id": None} if number else {}  # Left out at first, and then null.
        sent.append({"role": "user", "content": "More.", **no_id})
        request = {"threadId": "t", "runId": "same", "messages": sent}
        talk(client, request, run(*text(f"a{number}", "Here.")))
        sent.append({"role": "assistant", "content": "Here."})
    assert said(client) == [("user", "More."), ("assistant", "Here.")] * 3
    ids = [message["id"] for message in history(client)["messages"]]
    assert (len(set(ids)), ids[1::2]) == (6, ["a0", "a1", "a2"])
    client.post(RUNS, request | {"messages": [{"role": "user", "metadata": 5}]}, 400)


def test_a_client_with_no_protocol_version_may_send_only_its_new_message(client):
    for name in "12":
        talk(client, ask(name, name=name), run(*text(f"a{name}", "Yes.")))
    assert [content for _, content in said(client)] == ["1", "Yes.", "2", "Yes."]
    talk(client, ask("3", name="3") | {"protocolVersion": "1.0"}, run())
    assert said(client) == [("user", "3")]
    assert (summary(client)["preview"], summary(client)["messageCount"]) == ("3", 1)


def test_the_agents_own_start_is_kept_without_the_credentials_that_it_echoes(client):
    request, memo = ask("Hello?"), {"id": "memo", "role": "system", "content": "Be brief."}
    start, finish = run()
    echo = request | {"messages": [*request["messages"], memo], "forwardedProps": {"key": "hush"}}
    live = talk(client, request, [start | {"protocolVersion": "1.0", "input": echo}, finish])
    for events in (live, [message.json for message in feed(client, protocol="ag-ui")]):
        assert [event["type"] for event in events] == ["RUN_STARTED", "RUN_FINISHED"]
        assert (events[0]["protocolVersion"], events[0]["input"]["messages"]) == ("1.0", echo["messages"])
    assert said(client) == [("user", "Hello?"), ("system", "Be brief.")]
    assert "hush" not in client.get("/api/v1/ledger/streams/threads/t/export").text


def test_an_answer_that_is_slow_after_an_earlier_run_is_one_run_in_the_dialect(client):
    talk(client, ask("Hello?"), [*run(name="earlier"), PAUSE, *run(*text("a", "Hi."))])
    assert [(m.event, m.json["runId"]) for m in feed(client, runId="r") if m.event.startswith("RUN")] == [
        ("RUN_STARTED", "r"),
        ("RUN_FINISHED", "r"),
    ]
    assert said(client)[-1] == ("assistant", "Hi.")


def test_an_agent_that_stays_connected_does_not_keep_its_run_open(client):
    assert talk(client, ask("Hello?"), [*run(), HANG])[-1]["type"] == "RUN_FINISHED"
    assert hung_up.get(timeout=20) == b""


def test_an_event_out_of_order_is_kept_in_the_error(client):
    answer = run({"type": "STEP_STARTED", "stepName": "knead"})
    error = talk(client, ask("Hello?"), answer)[-1]
    assert (error["code"], error["rawEvent"]) == ("agent_protocol", answer[-1])
    assert "step knead was open" in error["message"]


def test_a_regenerated_answer_leaves_history_and_is_marked_in_the_views(client):
    talk(client, ask("Which berth?"), run(*tool_call("c", "{}", "free"), *text("a", "B7.")))
    talk(client, ask("Which berth?") | {"runId": "2"}, run(*text("b", "C2.")))
    assert said(client) == [("user", "Which berth?"), ("assistant", "C2.")]
    assert summary(client)["messageCount"] == 2
    steps = client.get("/api/v1/recordings/threads/t/steps").json()["steps"]
    assert [(step["kind"], step.get("replaced", False)) for step in steps] == [
        ("message", False),
        ("tool", True),
        ("model", True),
        ("model", False),
    ]


def test_reopen_gives_a_snapshot_that_is_too_large_for_the_stock_client_in_pieces(client):
    photos = [{"id": str(number), "role": "user", "content": "A" * 4_000_000} for number in range(3)]
    start, *rest = text("a", "Boats.")
    answer = run(start, {"type": "MESSAGES_SNAPSHOT", "messages": photos}, *rest)
    client.post(RUNS, ask("Hello?") | {"forwardedProps": answer}, 202)
    frames = feed(client.unchecked(), protocol="ag-ui", reopen="true")
    assert max(len(frame.data) for frame in frames) < 10 * 2**20
    starts = [frame.json for frame in frames if frame.event == "RUN_STARTED"]
    assert [message for start in starts[1:] for message in start["input"]["messages"]] == photos
    ending = ["TEXT_MESSAGE_START", "TEXT_MESSAGE_CONTENT", "TEXT_MESSAGE_END", "RUN_FINISHED"]
    assert [frame.event for frame in frames[-4:]] == ending
