from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.workflows import frame, frames, paged, raw_body, raw_frame, record, run_path

MIB = 1024 * 1024


def stored(client, run="run"):
    return [message.data for message in client.sse(run_path(run, "replay/stream"))]


def assert_nothing_stored(client):
    client.get(run_path("run", "replay/events"), 404)


@pytest.mark.parametrize(
    "member",
    [
        rb'"x":"a\u0000b"',
        b'"x":[18446744073709551617,-18446744073709551617,1' + b"0" * 400 + b"]",
        b'"x":[1.10,1E5,-0,0.0,1e-999,0.1000000000000000055511151231257827]',
        rb'"x":"\u2028 \/ \u00e9 \\ud83d \ud83d\ude00"',
        '"x":"é😀 \\" {[ , : "'.encode(),
        rb'"x":{"\udc00":"\ud83d\\ \\\ude00\ud83d\ud83d\ude00"}',
        b'"z":1,"a":{"unknown":[{}]}',
        b'"x":' + b"[" * 127 + b"]" * 127,
        b'"x":"' + b"a" * 5_000_000 + b'"',
    ],
    ids=lambda member: member[:24].decode(errors="replace"),
)
def test_bytes_survive(client, member):
    client.post(run_path("run"), raw_body(raw_frame(member)))
    assert stored(client) == [raw_frame(member)]
    assert raw_frame(member) in client.get(run_path("run", "replay/events")).content


def test_an_emoji_split_across_deltas_survives(client):
    record(client, "run", [frame(1, delta="\ud83d"), frame(2, delta="\ude00")])
    halves = [item["delta"] for item in paged(client, "run")]
    assert "".join(halves).encode("utf-16", "surrogatepass").decode("utf-16") == "😀"


def test_white_space_goes_and_line_separators_are_escaped(client):
    client.post(
        run_path("run"), raw_body(raw_frame('\r\n "x" : [ "\u2028\u2029\x85", "\\ud83d" ]\n'.encode()))
    )
    assert stored(client) == [raw_frame(rb'"x":["\u2028\u2029\u0085","\ud83d"]')]


def test_a_page_of_large_frames_is_whole(client):
    large = [frame(number, delta="a" * 700_000) for number in range(6)]
    record(client, "run", large)
    assert client.get(run_path("run", "replay/events"), limit=5).json()["items"] == large[:5]


@pytest.mark.parametrize(
    ("member", "status", "cause"),
    [
        (b'"x":NaN', 400, "NaN is not a JSON number"),
        (b'"x":-Infinity', 400, "-Infinity is not a JSON number"),
        (b'"x":1e999', 400, "events[1]: the event has a number out of range in x"),
        (b'"y":"\\ud83d","x":1e999', 400, "out of range"),
        (b'"x":"\xff"', 400, "not UTF-8"),
        (b'"x":"\xed\xa0\xbd"', 400, "not UTF-8"),
        (b'"x":"a\nb"', 400, "not valid JSON"),
        (b'"x":' + b"[" * 128 + b"]" * 128, 400, "nested deeper than the limit of 128"),
        (b'"x":' + b"[" * 200_000 + b"]" * 200_000, 400, "nested"),
        (b'"x":"' + b"a" * 8 * MIB + b'"', 413, "events[1]: the event is too large"),
        (b'"x":"' + b"a" * 32 * MIB + b'"', 413, "The body is too large"),
    ],
    ids=lambda value: str(value)[:24] if not isinstance(value, bytes) else repr(value[:16]),
)
def test_what_cannot_be_kept_is_refused_with_its_cause(client, member, status, cause):
    problem = client.post(run_path("run"), raw_body(raw_frame(b'"x":1'), raw_frame(member)), status).json()
    assert cause in problem["detail"]
    assert_nothing_stored(client)


def item(kind, **fields):
    return frame(kind=kind, output_index=0, item_id="i", **fields)


@pytest.mark.parametrize(
    ("bad", "field", "reason"),
    [
        (frame(kind="nonsense"), "kind", "must be one of lifecycle,"),
        (frame(kind="lifecycle"), "status", "is required"),
        (frame(delta=7), "delta", '"string" (got 7)'),
        (frame(schema="v2"), "schema", "public_sse_v1"),
        (frame(server_timestamp="today"), "server_timestamp", "date-time"),
        (frame(server_timestamp="2026-05-04T09:00:00"), "server_timestamp", "with Z or an offset"),
        (frame(raw_event={}), "raw_event", "must not reach browsers"),
        (frame(payload=None), "payload", "must not reach browsers"),
        (frame(workflow={"workflow_run_id": "other"}), "workflow.workflow_run_id", "'other', not run"),
        (frame(workflow={"branch_index": "x"}), "workflow.branch_index", "integer"),
        (
            frame(
                kind="final", final={"status": "completed", "attachments": [{"filename": "a", "url": "u"}]}
            ),
            "final.attachments.0.object_id",
            "is required",
        ),
        (
            item("tool.output", tool_call_id="c", tool_type="mcp", output=1, attachments=[{"filename": "a"}]),
            "attachments.0.object_id",
            "is required",
        ),
        (
            item("tool.status", tool={"tool_type": "function", "tool_call_id": "c", "status": "completed"}),
            "tool.name",
            "is required",
        ),
        (item("tool.status", tool={"tool_type": "oven"}), "tool.tool_type", "must be one of web_search,"),
        ([], "", "must be a JSON object"),
    ],
)
def test_one_bad_frame_refuses_all_and_is_named(client, bad, field, reason):
    problem = record(client, "run", [frame(), bad], 400)
    assert (problem["index"], problem["field"]) == (1, field)
    assert reason in problem["detail"]
    assert_nothing_stored(client)


@pytest.mark.parametrize(
    "body",
    [b"", b"[]", b"null", b"{}", b'{"events":[]}', b'{"events":{}}', b'{"events":[1', b'{"\\ud83d":1}'],
)
def test_a_body_of_another_shape_is_400(client, body):
    client.post(run_path("run"), body, 400)


def test_the_event_count_is_limited(client):
    assert record(client, "run", frames(5001), 400)["code"] == "too_many_events"
    assert record(client, "run", frames(5000))["ingested"] == 5000


@pytest.mark.parametrize("run", ["-x", "a b", "a%0A", "é", "a" * 201, "a%00"])
def test_a_bad_id_is_400(client, run):
    assert "starting with a letter or digit" in record(client, run, frames(1), 400)["detail"]


def test_receipts_count_on(client):
    record(client, "a" * 200, frames(2))
    receipt = record(client, "a" * 200, frames(3))
    assert (receipt["ingested"], receipt["first_sequence"], receipt["last_sequence"]) == (3, 3, 5)


def test_a_repeated_key_stores_once_even_at_the_same_moment(client):
    body, key = [frame(1), frame(2, "final")], {"Idempotency-Key": "k"}
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda _: record(client, "run", body, headers=key), range(8)))
    assert all(answer == answers[0] for answer in answers)
    assert paged(client, "run") == body
    assert record(client, "run", frames(1), 409, key)["code"] == "idempotency_key_reused"
    assert record(client, "other", frames(1), headers=key)["ingested"] == 1


def test_expected_sequence_guards_the_head(client):
    record(client, "run", frames(2), expected_sequence=0)
    assert (
        "at sequence 2, not at the expected 1"
        in record(client, "run", frames(1), 409, expected_sequence=1)["detail"]
    )
    assert record(client, "run", frames(1), expected_sequence=2)["last_sequence"] == 3


def test_nothing_follows_a_terminal_frame(client):
    assert record(client, "run", [frame(1, "final"), frame(2)], 409)["index"] == 1
    assert_nothing_stored(client)
    record(client, "run", [frame(1, "final")])
    assert record(client, "run", frames(1), 409)["code"] == "stream_closed"
