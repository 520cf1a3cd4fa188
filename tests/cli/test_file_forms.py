"""`replay import` and `validate` read files as people really have them."""

import gzip
import json
import uuid

import pytest
from hypothesis import given
from hypothesis import strategies as st

from replay_impl.base import jsontext
from replay_impl.recording.files import EventFile, FileProblem
from tests.support import executions, sessions, threads
from tests.support.client import Client
from tests.support.server import ROOT, Server
from tests.support.workflows import frame, frames, paged, record, run_path, write_ndjson

EVENTS = [frame(1, delta='Café 😀 "}]\\ \u2028'), frame(2, items=[{"a": [1]}]), frame(3, "final")]
LINES = [json.dumps(event, ensure_ascii=False) for event in EVENTS]
NDJSON = "".join(f"{line}\n" for line in LINES)
SSE = ": hello\n\n" + "".join(f"id: 1\nevent: frame\ndata: {line}\n\n" for line in LINES)
FRAMINGS = {
    "ndjson": NDJSON,
    "blank lines and no last line end": "\n \n" + "\n\n".join(LINES),
    "indented values, as jq writes them": "\n".join(json.dumps(event, indent=2) for event in EVENTS),
    "an array": json.dumps(EVENTS),
    "an indented array": json.dumps(EVENTS, indent=4),
    "a saved page": json.dumps({"items": EVENTS, "next_cursor": None}, indent=1),
    "two saved pages": json.dumps({"items": EVENTS[:1]}) + json.dumps({"items": EVENTS[1:]}),
    "an array of pages": json.dumps([{"items": EVENTS[:1]}, {"items": EVENTS[1:]}]),
    "a recording body": json.dumps({"events": EVENTS}),
    "sse": SSE,
    "sse with a sentinel": SSE + "data: [DONE]",
    "sse without its blank lines": "".join(f"data:{line}\n" for line in LINES),
    "curl -i": "HTTP/1.1 100 Continue\n\nHTTP/1.1 200 OK\ncontent-type: text/event-stream\n\n" + SSE,
    "joined files": "\ufeff".join(f"{line}\n" for line in LINES),
}


def read(data, size=1 << 20, max_event_bytes=1 << 20):
    chunks = (data[start : start + size] for start in range(0, len(data), size))
    return [(line, jsontext.loads(event)) for line, event in EventFile(chunks, max_event_bytes)]


@pytest.mark.parametrize("framing", FRAMINGS)
@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    members=st.integers(0, 2),
    size=st.sampled_from([1, 3, 100, 1 << 20]),
)
def test_every_form_gives_the_same_events(framing, encoding, line_end, members, size):
    data = FRAMINGS[framing].replace("\n", line_end).encode(encoding)
    data = [data, gzip.compress(data), gzip.compress(data[:99]) + gzip.compress(data[99:])][members]
    assert [event for _, event in read(data, size)] == EVENTS


@pytest.mark.parametrize("shape", [lambda found: found, lambda found: {"a": 1, "items": found, "z": None}])
def test_an_array_may_be_far_larger_than_an_event(shape):
    found = read(json.dumps(shape(frames(2000)), indent=0).encode(), 777, max_event_bytes=1000)
    assert [event for _, event in found] == frames(2000)
    assert found[1][0] - found[0][0] == len(frame()) + 2


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (NDJSON[:-9].encode(), "line 3: the event is not valid JSON: it is cut off"),
        (f"{LINES[0]}\n{LINES[1][:-1]}\n{LINES[2]}".encode(), "line 2: the event is not valid JSON"),
        (f"{LINES[0]}\n{LINES[1][:20]}\n{LINES[2]}".encode(), "line 2: the event is not valid JSON"),
        (f"{LINES[0]}\n\nTotal: 1\n".encode(), "line 3: expected an event as JSON, and found 'Total: 1'"),
        (
            f"[\n{LINES[0]},\n{LINES[1]}".encode(),
            "line 3: expected ] or , after an event; the file is cut off",
        ),
        (SSE[:-9].encode(), "line 13: the event is not valid JSON"),
        (f"{SSE}{LINES[0]}\n".encode(), "line 15: the line is no part of a server-sent event"),
        (
            b'\n{"delta": "Caf\xe9"}',
            "line 2: the event is not UTF-8: byte 14 is 0xe9; save the file as UTF-8",
        ),
        (NDJSON.encode("utf-16")[:-1], "line 3: it is not valid UTF-16"),
        (gzip.compress(NDJSON.encode())[:-9], "the gzip data is cut off"),
        (b"PK\x03\x04", "packed with zip"),
        (
            b'{"type":"about:blank","detail":"No run."}',
            "line 1: this is an error answer, not events: No run.",
        ),
        (b'\n{"kind":"%b"}' % (b"x" * 500_000), "line 2: the event is never closed, or is far over"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_is_named_by_its_line(data, message):
    with pytest.raises(FileProblem) as problem:
        read(data, 4096, max_event_bytes=10_000)
    assert message in str(problem.value)


def test_saved_answers_import_as_what_they_showed(server, client, tmp_path):
    record(client, "run", [frame(conversation_id=None)], conversation_id="given")
    steps = [executions.step(0, cost_usd=0.1, input={"a": 1}), executions.step(1, "failed")]
    executions.record(client, "job", executions.started(), *steps, executions.finished("failed"))
    sessions.record(
        client, sessions.event("tool_call", callId="c"), sessions.event("tool_response", 5, callId="c")
    )
    threads.record(client, threads.run(*threads.text("m", "Hello ", "there", at="2026-05-04T09:00:00Z")))
    page, replay = run_path("run", "replay/events"), "/api/sessions/s/replay"
    history = f"{threads.AGENT}/history?threadId=t"
    for saved, shown in (
        (page, page),
        ("/api/v1/executions/job/export", "/api/v1/executions/job/timeline"),
        (replay, replay),
        ("/api/sessions/s/timeline", f"{replay}?limit=1&includeContext=false&eventTypes=error"),
        (history, history),
        ("/api/v1/ledger/streams/threads/t/events", history),
    ):
        (file := tmp_path / "saved answer.json").write_bytes(client.get(saved).content)
        other = Client(server, str(uuid.uuid4()))
        server.cli("import", file, "--tenant", other.tenant, "--user", "ada")
        assert other.get(shown).json() == client.get(shown).json()


def test_saved_steps_alone_are_refused_with_what_to_save_instead(server, client):
    executions.record(client, "job", executions.started(), executions.step(0))
    saved = client.get("/api/v1/executions/job/steps").content
    refusal = server.cli("import", "-", "--id", "copy", "--tenant", client.tenant, stdin=saved, check=False)
    assert "steps without their execution; save the execution or its export" in refusal.stderr


def test_standard_input_needs_an_id_where_the_events_name_none(server, client):
    piped = {"stdin": gzip.compress(SSE.encode("utf-16"))}
    assert "pass --id" in server.cli("import", "-", check=False, **piped).stderr
    server.cli("import", "--id", "piped", "--tenant", client.tenant, **piped)
    assert paged(client, "piped") == EVENTS


def test_validate_reports_every_fault_and_stores_nothing(tmp_path):
    bad = write_ndjson(tmp_path / "bad.ndjson", [frame(), frame(delta=1), frame(), frame(kind="nap")])
    bad.write_text(
        bad.read_text().replace('"word 1 "}\n{"schema": "public_sse_v1", "kind": "nap', '"\n{"kind": "nap')
    )
    (unknown := tmp_path / "unknown.json").write_text('{"a": 1}')
    good = sorted(ROOT.glob("examples/recordings/*"))
    result = Server(tmp_path).cli("validate", bad, unknown, *good, check=False)
    assert result.returncode == 1
    for text in (
        "line 2: delta: ",
        "line 3: the event is not valid",
        "line 4: kind: must be",
        "3 faults",
        "--api",
    ):
        assert text in result.stdout
    assert Server(tmp_path).cli("validate", *good).stdout.count("valid events of the") == len(good)
    assert not (tmp_path / "data").exists()


def test_a_time_in_a_near_spelling_is_respelled_and_one_with_no_zone_is_refused(server, client, tmp_path):
    given = ["2026-05-04 09:00:00.10Z", "2026-05-04T09:00:00+0530", "2026-05-04 09:00:00-04"]
    file = write_ndjson(tmp_path / "run", [frame(server_timestamp=time, delta=time) for time in given])
    assert "3 times had to be respelled" in server.cli("import", file, "--tenant", client.tenant).stdout
    stored = ["2026-05-04T09:00:00.10Z", "2026-05-04T09:00:00+05:30", "2026-05-04T09:00:00-04:00"]
    assert [(each["delta"], each["server_timestamp"]) for each in paged(client, "run")] == list(
        zip(given, stored, strict=True)
    )
    write_ndjson(file, [frame(server_timestamp="2026-05-04 09:00:00")])
    assert "line 1: server_timestamp" in server.cli("validate", file, check=False).stdout


def test_a_stream_is_not_doubled_by_importing_another_form_of_it(server, client, tmp_path):
    def imported(path, *flags):
        (file := tmp_path / "saved").write_bytes(client.get(path).content)
        result = server.cli("import", file, "--tenant", client.tenant, "--user", "ada", *flags, check=False)
        return result.stdout + result.stderr

    sessions.record(client, sessions.event("tool_call"), sessions.event("tool_response", 5))
    for route in ("timeline", "replay"):
        assert "stored 0 events" in imported(f"/api/sessions/s/{route}")
    assert "stored 2 events in sessions/copy" in imported("/api/sessions/s/replay", "--id", "copy")
    assert sessions.replay(client, "copy")["steps"][0]["event"]["sessionId"] == "copy"
    threads.record(client, threads.run(*threads.text("m", "Hello")))
    for route in ("history", "runs/t/events"):
        assert "--id" in imported(f"{threads.AGENT}/{route}")
    assert threads.said(client) == [("assistant", "Hello")]
