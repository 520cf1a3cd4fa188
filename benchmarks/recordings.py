"""Lists and searches at ten times the recordings, and at ten times their length, in two databases."""

import json
import statistics
import uuid
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from benchmarks.harness import Connection, Result, seconds
from replay_impl.base import clock
from replay_impl.ledger.index import writes
from replay_impl.ledger.index._bundles import words_in
from tests.support import executions, sessions, threads, workflows
from tests.support.database import connect
from tests.support.recordings import RECORDINGS, database_beside
from tests.support.server import wait_for

ORIGINALS = 500
COUNTS = (100_000, 10_000)
LENGTHS = (2000, 200)  # Messages, of five events each.
LONG_RECORDINGS = 8
RESTARTS = 3
START = 1_780_000_000_000_000
RARE = "albatross 信天翁"
LISTS = {
    "the list": RECORDINGS,
    "failures by cost": f"{RECORDINGS}?status=failed&sort=cost",
    "one model": f"{RECORDINGS}?model=gpt-4o",
    "a rare word": f"{RECORDINGS}?q=albatross",
    "a rare Chinese word": f"{RECORDINGS}?q=%E4%BF%A1%E5%A4%A9%E7%BF%81",
    "a word that every recording has": f"{RECORDINGS}?q=harbour",
    "executions of every source": "/api/v1/executions?source=all",
    "threads as sessions": "/api/sessions?source=threads",
}
# These read every match, so they have no target.
SCANS = {
    "the sums of a common phrase": f"{RECORDINGS}/stats?q=%22has+berth%22",
    "the sums": f"{RECORDINGS}/stats",
}
TABLES = ("streams", "events", *writes.STREAM_TABLES)


def record(client, number, extra=""):
    """One recording, of each API in turn."""
    name, time = f"r{number}", START + number * 60_000_000
    said = f"The harbour has berth {number} free on the tide, 今天的天气很好 {extra}"
    match number % 4:
        case 0:
            step = executions.step(0, output={"said": said}, model="gpt-4o", tokens_in=number, cost_usd=0.01)
            ending = executions.finished("failed" if number % 5 == 0 else "completed")
            events = [executions.started(clock.format_time(time)), step, ending]
            client.post(f"{executions.EXECUTIONS}/{name}/events", {"events": events})
        case 1:
            events = threads.run(*threads.text("m", said), thread=name)
            events[0]["timestamp"] = time // 1000
            client.post(f"{threads.AGENT}/runs/{name}/events", {"events": events})
        case 2:
            event = sessions.event("error", session=name, message=said)
            client.post("/api/events", {"events": [event | {"timestamp": clock.format_time(time)}]})
        case 3:
            frame = workflows.frame(delta=said) | {"server_timestamp": clock.format_time(time)}
            client.post(workflows.run_path(name), {"events": [frame]})


def record_long(client, messages):
    for number in range(LONG_RECORDINGS):
        texts = [threads.text(f"m{n}", "The harbour ", f"has berth {n} ", "free") for n in range(messages)]
        texts.append(threads.text("last", RARE))
        events = threads.run(*(event for text in texts for event in text), thread=f"long{number}")
        for start in range(0, len(events), 5000):
            client.post(f"{threads.AGENT}/runs/long{number}/events", {"events": events[start : start + 5000]})


def wait_for_index(client):
    wait_for(lambda: not json.loads(client.get(f"{RECORDINGS}?limit=1"))["pending"], 600, "the index")


def multiply(url, tenant, times, tables=TABLES, changes=()):
    """Copy the tenant's rows in SQL, each copy with an id and a word of its own.

    Recording and indexing 100,000 would take minutes. The copies' hash chains do not hold.
    """
    changed = {
        "uid": "uid + copy * 1000000000000",
        "stream": "stream + copy * 1000000000000",
        "id": "id || '.' || copy",
        "target": "target - copy",
        "words": "words || ' w' || (stream % 1000000) || copy",
        "started": "started + copy",
        "sort_time": "sort_time + copy",
    } | dict(changes)
    following = f"SELECT copy + 1 FROM copies WHERE copy < {times - 1}"
    copies = f"WITH RECURSIVE copies (copy) AS (SELECT 1 UNION ALL {following})"
    with connect(url) as database:
        database.execute("BEGIN")
        database.execute(f"CREATE TEMP TABLE originals AS SELECT uid FROM streams WHERE tenant = '{tenant}'")
        for table in tables:
            rows = f"SELECT * FROM {table}"
            if table == "passages" and url.startswith("sqlite"):
                database.create_function("words_in", 1, words_in)
                table, rows = (
                    "new_passages",
                    "SELECT tenant, stream, key, part, texts, words_in(texts) AS words FROM passages",
                )
            uid = "uid" if table == "streams" else "stream"
            database.execute(
                f"CREATE TEMP TABLE own_{table} AS {rows} WHERE {uid} IN (SELECT uid FROM originals)"
            )
            columns = [each[0] for each in database.execute(f"SELECT * FROM own_{table} LIMIT 0").description]
            values = ", ".join(
                changed.get(f"{table}.{column}") or changed.get(column, column) for column in columns
            )
            database.execute(
                f"INSERT INTO {table} {copies} SELECT {values} FROM copies CROSS JOIN own_{table}"
            )
        database.execute(f"UPDATE stream_counts SET streams = streams * {times} WHERE tenant = '{tenant}'")
        database.execute("DELETE FROM index_queue")
        database.execute("COMMIT")
        if url.startswith("postgres"):  # As autovacuum would have done, had the ledger grown over time.
            database.execute("VACUUM ANALYZE")


def fill(server, tenants, count, length):
    many, long = (Connection(server, tenant) for tenant in tenants)
    record_long(long, length)
    wait_for_index(long)
    for number in range(ORIGINALS):
        record(many, number)
    wait_for_index(many)
    server.stop()
    multiply(server.database_url, many.tenant, count // ORIGINALS)
    many = Connection(server.start(), many.tenant)
    for number in range(ORIGINALS, ORIGINALS + LONG_RECORDINGS):
        record(many, number, RARE)
    wait_for_index(many)
    assert json.loads(many.get(SCANS["the sums"]))["total"]["count"] == count + LONG_RECORDINGS
    for tenant in tenants:
        for what in ("a rare word", "a rare Chinese word"):
            assert (
                len(json.loads(Connection(server, tenant).get(LISTS[what]))["recordings"]) == LONG_RECORDINGS
            )


def cold_seconds(server, tenants):
    """For each tenant, the first request of every list. An empty tenant has paid for the imports."""
    server.restart()
    times = []
    for tenant in (None, *tenants):
        client = Connection(server, tenant)
        client.get("/healthz")
        times.append(sum(seconds(partial(client.get, path)) for path in LISTS.values()))
    return times[1:]


def compared(what, clients, path, at_most, rounds):
    """The ratio of the medians. That of the best times tells a slower query from a busy machine."""
    turns = [[seconds(partial(client.get, path)) for client in clients] for _ in range(rounds)]
    large, small = zip(*turns, strict=True)
    slow, fast = statistics.median(large), statistics.median(small)
    detail = f"{slow * 1000:.2f} ms against {fast * 1000:.2f} ms; best times {min(large) / min(small):.2f}x"
    return Result(what, slow / fast, "x", detail, at_most)


def measure(server):
    tenants = [str(uuid.uuid4()) for _ in range(2)]
    sizes = ("100,000 recordings against 10,000", "recordings of 10,000 events against 1,000")
    url = database_beside(server.database_url)
    with server.sibling(data_dir=server.folder / "small", database_url=url) as small:
        both = (server, small)
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(fill, both, [tenants] * 2, COUNTS, LENGTHS))
        cold = [[cold_seconds(each, tenants) for each in both] for _ in range(RESTARTS)]
        for number, (tenant, size) in enumerate(zip(tenants, sizes, strict=True)):
            slow, fast = (min(turn[side][number] for turn in cold) for side in range(2))
            detail = f"{slow * 1000:.1f} ms against {fast * 1000:.1f} ms"
            yield Result(
                f"{size}: each list once after a restart, at best", slow / fast, "x", detail, at_most=1.5
            )
            clients = [Connection(each, tenant) for each in both]
            for what, path in LISTS.items():
                yield compared(f"{size}: {what}", clients, path, at_most=1.5, rounds=50)
        clients = [Connection(each, tenants[0]) for each in both]
        for what, path in SCANS.items():
            yield compared(f"{sizes[0]}: {what}", clients, path, at_most=None, rounds=3)
