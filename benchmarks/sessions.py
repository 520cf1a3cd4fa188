"""Session replay: a page should cost what the page costs."""

import sys
from hashlib import sha256

from benchmarks.harness import MB, Connection, Result, cost_ratio, watch_memory
from benchmarks.systems import Other
from tests.support.database import events_of, execute
from tests.support.sessions import event


def turn(session, number):
    """Five events: a model call and a tool call with their responses, and a decision."""
    at, call = number * 1000, f"call-{number}"
    messages = [{"role": "user", "content": f"Question {number}: " + "word " * 20}]
    usage = {"inputTokens": 40, "outputTokens": 20}
    return [
        event("llm_call", at, session, callId=call, provider="example", model="large", messages=messages),
        event(
            "llm_response",
            at + 400,
            session,
            callId=call,
            completion="word " * 20,
            costUsd=0.001,
            usage=usage,
        ),
        event(
            "tool_call", at + 500, session, callId=call, toolName="search", arguments={"query": "word " * 4}
        ),
        event("tool_response", at + 700, session, callId=call, result={"text": "word " * 10}, durationMs=200),
        event("decision", at + 800, session, choice="go on"),
    ]


def record_session(connection, session, count):
    for start in range(0, count // 5, 1000):
        turns = range(start, min(start + 1000, count // 5))
        connection.post("/api/events", {"events": [each for n in turns for each in turn(session, n)]})


def against_bare_starlette(client, session):
    """Starlette has the finished bytes in memory. The client only counts them, so it hides nothing."""
    path = f"/api/sessions/{session}/replay?limit=1000"
    file = client.server.folder / "page.json"
    size = file.write_bytes(client.get(path))
    buffer = bytearray(1 << 20)

    def receive(connection, path):
        response, received = connection.send("GET", path), 0
        while count := response.readinto(buffer):
            received += count
        assert received == size

    with Other(sys.executable, "-m", "benchmarks.bare", file) as process:
        bare = Connection(process)
        work = f"1,000 steps with context ({size / MB:.0f} MB), against bare Starlette with the same bytes"
        return cost_ratio(work, lambda: receive(client, path), lambda: receive(bare, "/"), 4.5, rounds=30)


def measure(server):
    client = Connection(server)
    record_session(client, "small", 5000)
    record_session(client, "large", 50_000)

    def page(session, query, headers=None):
        return lambda: client.get(f"/api/sessions/{session}/replay?{query}", headers)

    for what, query in (("without context", "includeContext=false"), ("with context", "")):
        query += "&offset=500&limit=100"
        work = f"100 warm steps {what}, of 50,000 events against 5,000"
        yield cost_ratio(work, page("large", query), page("small", query), 1.5)

    yield against_bare_starlette(client, "small")

    def read_and_hash():
        rows = f"tenant = '{client.tenant}' AND " if server.database_url.startswith("postgres") else ""
        rows += events_of(client.tenant, "large")
        select = f"SELECT sequence, recorded_at, hash, data FROM events WHERE {rows} ORDER BY sequence"
        previous = b""
        for last, recorded_at, _, data in execute(server.database_url, select):
            events = data.split(b"\n")
            for sequence, text in enumerate(events, last - len(events) + 1):
                hashed = b"%b\n%d\n%d\n%b" % (previous, sequence, recorded_at, text)
                previous = sha256(hashed).hexdigest().encode()

    cold = page("large", "limit=100&includeContext=false", {"Cache-Control": "no-cache"})
    yield cost_ratio(
        "a cold read of 50,000 events, against bare SQL and SHA-256", cold, read_and_hash, 4, rounds=7
    )

    reader = Connection(server.restart(), client.tenant)
    with watch_memory(server) as memory:
        assert reader.drain("/api/sessions/large/replay?limit=5000", b'"pairDurationMs"') > 4990
    yield Result(
        "memory added by a cold page of 5,000 steps with context", memory.rise, " MB", "resident set", 200
    )
