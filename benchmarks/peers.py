"""Replay in turn with the peer and the floor: the same frames, the same client, and durable commits."""

import asyncio
import re
import statistics
import time
from functools import partial
from itertools import count
from typing import NamedTuple

from benchmarks import sockets
from benchmarks.harness import MB, Result, seconds, watch_memory
from benchmarks.sessions import turn
from benchmarks.systems import BATCH, Peer, Replay, running_floor, running_peer, wait_until_indexed
from replay_impl.base import jsontext
from tests.support.workflows import run_path

ROUNDS = 7
FRAMES = 100_000
MARKER = b'"public_sse_v1"'
NAMES = (f"stream-{number}" for number in count())


class Targets(NamedTuple):
    replay: float
    pages: float
    batches: float
    four_clients: float
    writers: float
    one_stream: float
    live_delay: float


# Those for batches, and PostgreSQL's for pages and writers, are guards: the usual value less a fifth.
SQLITE = Targets(
    replay=5, pages=0.9, batches=0.5, four_clients=0.43, writers=2.3, one_stream=3, live_delay=0.8
)
POSTGRES = Targets(
    replay=3, pages=0.33, batches=0.41, four_clients=0.35, writers=1, one_stream=1.5, live_delay=1.1
)


def append_batches(system, name=None, batches=40):
    path, body = system.create(name or next(NAMES)), system.body(*BATCH)
    return batches * 500 / seconds(lambda: [system.post(path, body) for _ in range(batches)])


def append_sessions(replay, batches=40):
    name = next(NAMES)
    body = jsontext.dumps({"events": [event for number in range(100) for event in turn(name, number)]})
    return batches * 500 / seconds(lambda: [replay.post("/api/events", body) for _ in range(batches)])


def catch_up(system):
    started = time.perf_counter()
    assert system.drain(system.catch_up_path("long"), b"_") >= FRAMES * BATCH[0].count(b"_")
    return FRAMES / (time.perf_counter() - started)


def read_pages(connection, first):
    path, pages, started = first, 0, time.perf_counter()
    while path:
        cursor = re.search(rb'"next_cursor":(?:null|"(.*?)")', connection.get(path))[1]
        path, pages = cursor and f"{first}&cursor={cursor.decode()}", pages + 1
    assert pages == FRAMES // 500 + 1
    return FRAMES / (time.perf_counter() - started)


def append_singly(system, streams, each=60):
    return append_at_once(system, BATCH[1:2], writers=32, streams=streams, each=each)


def append_from_four(system):
    return append_at_once(system, BATCH, writers=4, streams=4, each=15)


def append_at_once(system, events, *, writers, streams, each):
    paths = [system.create(next(NAMES)) for _ in range(streams)]

    async def write(path):
        link = await sockets.Socket.open(system)
        data = sockets.request(system, "POST", path, system.body(*events))
        for _ in range(each):
            await link.send(data)
        link.transport.close()

    async def write_all():
        await asyncio.gather(*(write(paths[number % streams]) for number in range(writers)))

    return writers * each * len(events) / seconds(lambda: sockets.run(write_all()))


def live_delay(system, events=100):
    name = next(NAMES)
    path = system.create(name)

    async def delays():
        reader, writer = await sockets.Socket.open(system, MARKER), await sockets.Socket.open(system)
        await reader.send(sockets.request(system, "GET", system.live_path(name)))
        found, data = [], sockets.request(system, "POST", path, system.body(BATCH[1]))
        for number in range(1, events + 1):
            await asyncio.sleep(0.005)
            started, sending = time.perf_counter(), asyncio.create_task(writer.send(data))
            await reader.until(number)
            found.append(time.perf_counter() - started)
            await sending
        for link in (reader, writer):
            link.transport.close()
        return found

    return statistics.median(sockets.run(delays())) * 1000


def compare(server, work, ours, theirs, other, **bound):
    """They take turns. The first round warms both up, and is not counted."""

    def alone(side):
        wait_until_indexed(server)  # Else Replay's indexer would take a core from the other side's turn.
        return side()

    rounds = [(alone(ours), alone(theirs)) for _ in range(ROUNDS + 1)]
    our_values, their_values = zip(*rounds[1:], strict=True)
    spell = _delays if "at_most" in bound else _rates
    ratio = statistics.median(our_values) / statistics.median(their_values)
    return Result(work, ratio, "x", f"{spell(our_values)}; {other} {spell(their_values)}", **bound)


def _rates(values):
    return f"{statistics.median(values):,.0f}/s ({min(values):,.0f}-{max(values):,.0f})"


def _delays(values):
    return f"{statistics.median(values):.2f} ms ({min(values):.2f}-{max(values):.2f})"


def measure(server):
    targets = POSTGRES if server.database_url.startswith("postgres") else SQLITE
    with (
        running_peer(server.folder / "peer") as process,
        watch_memory(server, 0.1) as our_memory,
        watch_memory(process, 0.1) as their_memory,
    ):
        replay, peer = Replay(server), Peer(process)

        def against_peer(work, method, **bound):
            return compare(server, work, lambda: method(replay), lambda: method(peer), "peer", **bound)

        for system in (replay, peer):
            append_batches(system, "long", FRAMES // 500)
        yield against_peer("Replay of 100,000 frames as SSE", catch_up, at_least=targets.replay)
        with running_floor(server.folder / "floor.db", FRAMES + 1) as floor:
            ours = run_path("long", "replay/events?limit=500")
            pages = (lambda: read_pages(replay, ours)), (lambda: read_pages(floor, "/long?limit=500"))
            yield compare(server, "Pages of 500", *pages, "floor", at_least=targets.pages)
        yield against_peer("Batches of 500, one client", append_batches, at_least=targets.batches)
        yield against_peer("Batches of 500, four clients", append_from_four, at_least=targets.four_clients)
        own_streams, one_stream = partial(append_singly, streams=32), partial(append_singly, streams=1)
        yield against_peer("32 single-event writers, a stream each", own_streams, at_least=targets.writers)
        yield against_peer("The same, all to one stream", one_stream, at_least=targets.one_stream)
        yield against_peer("Delay to a live reader, median", live_delay, at_most=targets.live_delay)
        batches = (lambda: append_sessions(replay)), (lambda: append_batches(replay))
        yield compare(server, "Batches of 500 session events", *batches, "workflows", at_least=0.5)
    yield Result(
        "Peak memory in all of that", our_memory.peak / MB, " MB", f"peer {their_memory.peak / MB:.0f} MB"
    )
