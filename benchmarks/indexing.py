"""What the indexer takes from other work: a server with it, in turn with one that has it turned off."""

import statistics
import time
from concurrent.futures import ThreadPoolExecutor

from benchmarks import peers
from benchmarks.harness import Result, cpu_seconds, frame_bytes, seconds
from benchmarks.systems import Replay, wait_until_indexed
from tests.support.recordings import database_beside
from tests.support.workflows import raw_body, run_path

ROUNDS = 5
BURST_BATCHES = 60
AT_MOST = 1.1


def small_reads_beside_appends(client, name):
    reader, body = Replay(client.server, client.tenant), raw_body(*map(frame_bytes, range(5000)))
    reader.create("small")

    def append():
        for _ in range(6):
            client.post(run_path(name), body)

    times = []
    with ThreadPoolExecutor(1) as pool:
        appending = pool.submit(append)
        while not appending.done():
            time.sleep(0.002)
            times.append(seconds(lambda: reader.get(run_path("small", "replay/events"))))
    return times


def one_turn(server, indexes):
    """The costs of a burst and of the work that follows it at once, while the indexer is behind."""
    client, name, costs = Replay(server), next(peers.NAMES), {}

    def cost(what, work):
        before = cpu_seconds(server)
        result = work()
        costs[f"the serving process's CPU for {what}"] = cpu_seconds(server) - before
        return result

    cost("batches of 500", lambda: peers.append_batches(client, name, BURST_BATCHES))
    cost("a replay right after them", lambda: [client.drain(client.catch_up_path(name)) for _ in range(15)])
    cost("32 single-event writers", lambda: peers.append_singly(client, 32, each=30))
    costs["append to live reader, median"] = peers.live_delay(client) / 1000
    reads = small_reads_beside_appends(client, name)
    lag = seconds(lambda: wait_until_indexed(server)) if indexes else None
    return costs, reads, lag


def measure(server):
    url = database_beside(server.database_url)
    with server.sibling(data_dir=server.folder / "off", database_url=url, indexing=False) as off:
        turns = [(one_turn(server, True), one_turn(off, False)) for _ in range(ROUNDS + 1)][1:]
    sides = list(zip(*turns, strict=True))

    def compared(what, values):
        ours, theirs = values
        detail = f"{ours * 1000:.2f} ms against {theirs * 1000:.2f} ms"
        return Result(f"with the indexer: {what}", ours / theirs, "x", detail, at_most=AT_MOST)

    for what in turns[0][0][0]:
        yield compared(what, [statistics.median(costs[what] for costs, _, _ in side) for side in sides])
    reads = [[each for _, times, _ in side for each in times] for side in sides]
    slowest = [statistics.quantiles(times, n=100)[98] for times in reads]
    yield compared("a small read beside appends of 5,000, 99th percentile", slowest)
    lag = statistics.median(lag for _, _, lag in sides[0])
    yield Result(
        "the index catches up after that burst", lag, " s", "61,000 events, with no request to hurry it"
    )
