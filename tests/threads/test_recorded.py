import pytest
from ag_ui.core import Event, EventType
from pydantic import TypeAdapter

from replay_contracts.documents import examples
from tests.support.client import Client
from tests.support.runs import upload
from tests.support.threads import AGENT, feed, history, record, run, said, text

*BODY, ERROR, FINISH = examples("ThreadEvent")
EVERY_TYPE = [*BODY, FINISH, {"type": "RUN_STARTED", "threadId": "thread_berth", "runId": "run_2"}, ERROR]


def test_all_31_stock_types_come_back_valid(client):
    assert {event["type"] for event in EVERY_TYPE} == {kind.value for kind in EventType}
    record(client, EVERY_TYPE, "thread_berth")
    stock = feed(client, "thread_berth", protocol="ag-ui")
    assert [(m.id, m.event, m.json) for m in stock] == [
        (str(n), e["type"], e) for n, e in enumerate(EVERY_TYPE, 1)
    ]
    for message in stock:
        assert not TypeAdapter(Event).validate_python(message.json).model_extra
    answers = [("assistant", "Berth B7 is free."), ("assistant", "Fair winds.")]
    calls = [("assistant", ""), ("tool", "B7, C2"), ("assistant", "")]
    assert said(client) == [("user", "Is a berth free tonight?"), *calls, *answers]


@pytest.mark.parametrize("protocol", ["dialect", "ag-ui"])
def test_resuming_anywhere_gives_exactly_the_rest(client, protocol):
    late_result = {
        "type": "TOOL_CALL_RESULT",
        "messageId": "late",
        "toolCallId": "call_map",
        "content": "shown",
    }
    record(client, [*EVERY_TYPE, *run(late_result, thread="thread_berth")], "thread_berth")
    whole = feed(client, "thread_berth", protocol=protocol)
    for cut in range(1, int(whole[-1].id)):
        rest = feed(client.unchecked(), "thread_berth", str(cut), protocol=protocol)
        assert rest == [message for message in whole if int(message.id) > cut]
    client.get(f"{AGENT}/runs/thread_berth/events", 204, {"Last-Event-ID": whole[-1].id})
    assert [m.event for m in feed(client, "thread_berth", runId="run_2", protocol=protocol)] == [
        "RUN_STARTED",
        "RUN_ERROR",
    ]
    client.get(f"{AGENT}/runs/thread_berth/events", 404, runId="never")
    if protocol == "dialect":
        assert whole[-2].json["toolAgentOutput"]["tool_name"] == "show_map"


def test_dialect_events_keep_their_outputs_and_render_as_stock(client):
    ids = {"threadId": "t", "runId": "r"}
    answer = {"status": "partial_success", "answer": "Whole", "key_points": ["k"]}
    tool = {"tool_name": "n", "tool_call_id": "c", "status": "failure", "result_summary": "broke"}
    start = {"type": "TEXT_MESSAGE_START", **ids, "messageId": "m", "role": "assistant", "stage": "worker"}
    end = {"type": "TEXT_MESSAGE_END", **ids, "messageId": "m", "workerAgentOutput": answer}
    result = {"type": "TOOL_CALL_RESULT", **ids, "messageId": "o", "toolCallId": "c", "toolAgentOutput": tool}
    record(client, run(start | {"name": None}, end | {"stage": "worker", "model": "large"}, result))
    assert [message.json for message in feed(client)] == run(start, end, result)
    assert [message.json for message in feed(client, protocol="ag-ui")] == run(
        *text("m"), {"type": "TOOL_CALL_RESULT", "messageId": "o", "toolCallId": "c", "content": "broke"}
    )
    assert said(client) == [("assistant", "Whole"), ("tool", "broke")]


def test_chunks_and_interleaved_deltas_join_across_requests(client):
    def chunk(delta, **fields):
        return {"type": "TEXT_MESSAGE_CHUNK", "delta": delta, **fields}

    mixed = [
        event
        for pair in zip(text("a", "1", "2"), text("b", "\ud83d", "\ude00"), strict=True)
        for event in pair
    ]
    for event in run(
        *mixed, chunk("x", messageId="c"), chunk("y"), chunk("z", messageId="d"), *text("a", "3")
    ):
        record(client, [event])
    assert [content for _, content in said(client)] == ["123", "😀", "xy", "z"]
    answers = [m.json["workerAgentOutput"]["answer"] for m in feed(client) if m.event == "TEXT_MESSAGE_END"]
    assert answers == ["12", "😀", "xy", "z", "3"]


@pytest.mark.parametrize("thread", [{"threadId": "t"}, {}])
def test_history_pages_by_day_across_gaps_and_midnight(client, thread):
    record(client, text("elsewhere", "x"), "older")
    straddling = text("b", "before ", "and after", at="2026-01-01T23:59:59.999Z")
    straddling[2]["timestamp"] = straddling[0]["timestamp"] + 5
    record(client, run(*text("a", "first", at="2025-12-20T12:00:00Z", role="user"), *straddling))
    record(
        client,
        run(*text("c", "midnight", at="2026-01-02T00:00:00Z"), *text("d", "late", at="2026-01-01T01:00:00Z")),
    )
    record(client, run(thread="silent"), "silent")
    days, page = [], {"day": None, "hasMore": True}
    while page["hasMore"]:
        page = history(client, before=page["day"], **thread)
        days.append((page["day"], [(message["seq"], message["content"]) for message in page["messages"]]))
    new_year = ("2026-01-01", [(2, "before and after"), (4, "late")])
    assert days == [("2026-01-02", [(3, "midnight")]), new_year, ("2025-12-20", [(1, "first")])]
    assert history(client, before="2025-12-31", **thread)["day"] == "2025-12-20"
    nothing = {"scope": "history_day", "threadId": "t", "day": None, "hasMore": False, "messages": []}
    assert history(client, before="2025-12-20", **thread) == nothing
    assert history(client.colleague(user="new")) == nothing | {"threadId": None}


@pytest.mark.parametrize(
    "day", ["2026-02-30", "20260101", "2026-1-1", "2026-01-01T00:00:00Z", "0000-01-01", ""]
)
def test_a_bad_date_is_400(client, day):
    assert client.get(f"{AGENT}/history", 400, before=day).json()["parameter"] == "before"


def test_an_abandoned_run_blocks_the_next_until_it_is_canceled(client):
    record(client, run(*text("m", "Hel"))[:3])
    assert record(client, run(name="next"), expect=409)["code"] == "run_active"
    assert record(client, run(thread="other"), expect=400)["field"] == "threadId"
    client.post(f"{AGENT}/runs/t/cancel", expect=200)
    assert record(client, run()[1:], expect=409)["code"] == "out_of_order"
    record(client, run(name="next")[:1])
    assert record(client, run()[1:], expect=409)["code"] == "out_of_order"
    assert said(client) == [("assistant", "Hel")]


def test_the_list_is_the_users_own_and_the_last_used_first(client):
    record(client, [*text("s", "Be brief.", role="system"), *text("q", "How ", "deep?", role="user")], "a")
    record(client, text("m", "x" * 500), "b")
    record(client, run(thread="a"), "a")
    record(client.colleague(user="bo"), text("m", "x"), "c")
    first = client.get(f"{AGENT}/threads", limit=1).json()
    second = client.get(f"{AGENT}/threads", cursor=first["next_cursor"]).json()
    previews = [(thread["threadId"], thread["preview"]) for thread in first["threads"] + second["threads"]]
    assert previews == [("a", "How deep?"), ("b", "x" * 120)]


def test_another_user_gets_404_through_every_route(server, client):
    key = {"Idempotency-Key": "k"}
    record(client, run(*text("m", "private")), headers=key)
    colleague = client.colleague(user="bo", role="member")
    for other in (colleague, Client(server)):
        for route in ("", "/events", "/verify", "/export"):
            other.get(f"/api/v1/ledger/streams/threads/t{route}", 404)
        other.get(f"{AGENT}/runs/t/events", 404)
        other.get(f"{AGENT}/history", 404, threadId="t")
        other.post(f"{AGENT}/runs/t/cancel", expect=404)
        assert other.get("/api/v1/ledger/streams").json()["streams"] == []
    for headers in (None, key):
        record(colleague, run(*text("m", "private")), expect=404, headers=headers)
    assert said(client.colleague(user="bo", role="admin"), threadId="t") == [("assistant", "private")]


@pytest.mark.parametrize("user", ["ad", "adam", "ada/..", "..", "ada%2F", "ada/"])
def test_attachments_are_signed_for_their_owner_alone(client, user):
    def signed(caller, path, expect, bucket="replay"):
        return caller.get(f"{AGENT}/attachments/signed-url", expect, bucket=bucket, path=path).json()

    other = client.colleague(user=user)
    theirs, own = upload(client, "a.txt", "private")["path"], upload(other, "a.txt", "own")["path"]
    assert other.get(signed(other, own, 200)["url"]).text == "own"
    signed(other, own, 403, bucket="other")
    folder, name = own.rpartition("/")[0], theirs.rpartition("/")[2]
    for up in ("..", "%2e%2e", "%252e%252e", ".", "", "..\\", "x/../..", "\u2025"):
        signed(other, f"{folder}/{up}/ada/{name}", 403)
    for path in (theirs, f"/{own}", f"{own}\x00", f"{own}\n", f"{folder}/"):
        signed(other, path, 403)
    signed(other, f"{folder}/{name}", 404)
