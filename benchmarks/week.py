"""The generated week of traces, until all of it is searchable, beside the release of format 2."""

import statistics
import time
from contextlib import ExitStack
from itertools import count
from typing import NamedTuple

import psutil

from benchmarks.disk import our_bytes
from benchmarks.harness import MB, Connection, Result, medians, processes_of, seconds, total_cpu_seconds
from benchmarks.systems import Replay, released_beside, wait_until_indexed
from examples.support_week import DAY_MS, requests, week
from replay_impl.base import jsontext
from tests.support.database import execute
from tests.support.recordings import RECORDINGS, database_beside
from tests.support.server import wait_for
from tests.support.workflows import run_path

RELEASE = "5f9075f"
TRACES = 3000
COLD_READS = 300
LIVE_AGENTS = 8
PROTOBUF = {"Content-Type": "application/x-protobuf"}
FOLDERS = (f"node-{number}" for number in count())


class Cost(NamedTuple):
    sent: int
    acknowledged: float
    searchable: float
    cpu: float
    server_cpu: float
    database_cpu: float
    memory: int
    disk: int
    tenant: str


def fresh(server, **settings):
    url = database_beside(server.database_url)
    return server.sibling(data_dir=server.folder / next(FOLDERS), database_url=url, **settings)


def send(client, bodies):
    for body in bodies:
        client.send("POST", "/v1/traces", body, PROTOBUF).read()


def peak_memory(server):
    """The sum of the processes' highest resident sets, as Linux gives them."""
    total = 0
    for process in processes_of(server.process.pid):
        with open(f"/proc/{process.pid}/status") as status:
            total += next(int(line.split()[1]) * 1024 for line in status if line.startswith("VmHWM"))
    return total


def database_cpu(url):
    if not url.startswith("postgres"):
        return 0
    [(helper,)] = execute(url, "SELECT pid FROM pg_stat_activity WHERE backend_type = 'checkpointer'")
    return total_cpu_seconds(psutil.Process(helper).ppid())


def cost_of(server, runs, spans_each=512, *, in_step=False):
    """With `in_step`, each request waits for the index, as the turns of a live agent do."""
    bodies, client, pid = list(requests(runs, spans_each)), Connection(server), server.process.pid
    own = psutil.Process(pid)
    before = (total_cpu_seconds(pid), sum(own.cpu_times()[:2]), database_cpu(server.database_url))
    memory, started = peak_memory(server), time.perf_counter()
    for body in bodies:
        send(client, [body])
        if in_step:
            client.get(f"{RECORDINGS}?limit=1")
    acknowledged = time.perf_counter() - started
    wait_until_indexed(server)
    searchable = time.perf_counter() - started
    after = (total_cpu_seconds(pid), sum(own.cpu_times()[:2]), database_cpu(server.database_url))
    cpu = [late - early for early, late in zip(before, after, strict=True)]
    memory = peak_memory(server) - memory
    total = jsontext.loads(client.get(f"{RECORDINGS}/stats"))["total"]
    assert total["tokens_in"] == sum(step.tokens_in for run in runs for step in run.steps), total
    sent = sum(map(len, bodies))
    return Cost(sent, acknowledged, searchable, *cpu, memory, our_bytes(server), client.tenant)


def against_the_release(server, runs):
    with fresh(server) as own, released_beside(server, RELEASE) as released:
        ours, theirs = cost_of(own, runs), cost_of(released, runs)
        spans = sum(len(run.steps) for run in runs)
        detail = (
            f"{ours.cpu:.1f} s against {theirs.cpu:.1f} s; for each of {spans:,} spans, "
            f"{ours.server_cpu / spans * 1e6:.0f} µs in the server, "
            f"{(ours.cpu - ours.server_cpu) / spans * 1e6:.0f} in its indexer "
            f"and {ours.database_cpu / spans * 1e6:.0f} more in PostgreSQL"
        ).removesuffix(" and 0 more in PostgreSQL")
        yield Result(
            f"CPU for the week, against {RELEASE}", ours.cpu / theirs.cpu, "x", detail, at_most=0.333
        )
        detail = f"acknowledged after {ours.acknowledged:.1f} s; {RELEASE} took {theirs.searchable:.0f} s"
        yield Result("The week is searchable after", ours.searchable, " s", detail)
        detail = (
            f"{ours.disk / MB:.0f} MB for {ours.sent / MB:.0f} MB; {RELEASE} has {theirs.disk / MB:.0f} MB"
        )
        yield Result(
            "Disk for it, against the protobuf sent", ours.disk / ours.sent, "x", detail, at_most=0.6
        )
        yield cold_steps(runs, Connection(own, ours.tenant), Connection(released, theirs.tenant))
    with fresh(server) as own:
        yield from growth("ten times the traces", cost_of(own, runs[: len(runs) // 10]), ours)


def cold_steps(runs, *clients):
    def reader(client):
        unread = iter(runs[:: len(runs) // COLD_READS])
        return lambda: client.get(f"/api/v1/recordings/traces/{next(unread).id}/steps")

    ours, theirs = medians(*map(reader, clients), rounds=COLD_READS)
    detail = f"median {ours * 1000:.2f} ms against {theirs * 1000:.2f} ms"
    return Result(f"A trace's steps, cold, against {RELEASE}", ours / theirs, "x", detail, at_most=1)


def growth(what, small, large):
    times = large.sent / small.sent
    for name, factor in (("CPU", large.cpu / small.cpu), ("Memory", large.memory / small.memory)):
        detail = f"{factor:.1f} times for {times:.1f} times the bytes"
        yield Result(f"{name} for each byte, with {what}", factor / times, "x", detail, at_most=1)


def long_traces(server):
    costs = []
    for turns in (10, 100):
        with fresh(server) as own:
            costs.append(cost_of(own, week(LIVE_AGENTS, rounds=turns)))
    yield from growth("ten times the turns", *costs)


def live_agents(server):
    """Each turn comes in a request of its own, and is indexed before the next."""
    costs = []
    for apart in (DAY_MS, 0):
        runs = week(LIVE_AGENTS, rounds=40)
        for number, run in enumerate(runs):
            for step in run.steps:
                step.start += runs[0].start - run.start + number * apart
        with fresh(server) as own:
            costs.append(cost_of(own, runs, spans_each=2, in_step=True))
    in_turn, at_once = costs
    detail = f"{at_once.cpu:.1f} s against {in_turn.cpu:.1f} s"
    work = f"CPU for {LIVE_AGENTS} live agents of 40 turns at once, against one after another"
    yield Result(work, at_once.cpu / in_turn.cpu, "x", detail, at_most=1.3)
    detail = f"{at_once.disk / MB:.1f} MB for {at_once.sent / MB:.1f} MB"
    yield Result("Disk for them, against the protobuf sent", at_once.disk / at_once.sent, "x", detail, 0.6)


def queued(server):
    return execute(server.database_url, "SELECT count(*) FROM index_queue")[0][0]


def copy_of(url):
    server, _, name = url.rpartition("/")
    copy = f"{name}_{next(FOLDERS).replace('-', '_')}"
    execute(f"{server}/postgres", f"CREATE DATABASE {copy} TEMPLATE {name}")
    return f"{server}/{copy}"


def rate_of_workers(backlog, workers):
    url = copy_of(backlog.database_url)
    with ExitStack() as stack:
        nodes = [
            backlog.sibling(("worker",), database_url=url, indexing=True).launch() for _ in range(workers)
        ]
        for node in nodes:
            stack.enter_context(node).ready()
        left = queued(nodes[0])
        return left / seconds(lambda: wait_until_indexed(nodes[0]))


def read_times(client, enough):
    times = []
    while not enough(times):
        for _ in range(200):
            time.sleep(0.002)
            times.append(seconds(lambda: client.get(run_path("small", "replay/events"))))
    return times


def on_a_backlog(server, runs):
    with fresh(server, indexing=False) as backlog:
        client = Replay(backlog)
        client.create("small")
        send(client, requests(runs))
    if backlog.database_url.startswith("postgres"):
        one, two = rate_of_workers(backlog, 1), rate_of_workers(backlog, 2)
        detail = f"{two:.0f} traces/s against {one:.0f}"
        yield Result("Two workers on the week's backlog, against one", two / one, "x", detail, at_least=1.4)
    with backlog.sibling(indexing=True) as node:
        client = Connection(node, client.tenant)
        wait_for(lambda: queued(node) < len(runs))
        busy = read_times(client, lambda _: not queued(node))
        idle = read_times(client, lambda times: len(times) >= len(busy))
    slow, usual = (statistics.quantiles(times, n=100)[98] for times in (busy, idle))
    detail = f"{slow * 1000:.2f} ms against {usual * 1000:.2f} ms, in {len(busy):,} reads each"
    yield Result("A small read's 99th percentile while indexing, against idle", slow / usual, "x", detail, 3)


def measure(server):
    runs = week(TRACES)
    yield from against_the_release(server, runs)
    yield from on_a_backlog(server, runs)
    yield from long_traces(server)
    yield from live_agents(server)
