"""Half an hour of mixed work with dropped connections. Memory, descriptors and tasks should level off.

`SOAK_MINUTES` sets another length, and `SOAK_ROUND_SECONDS` how often each client does its round of work.
The default takes under a third of a core. Each sample goes to standard error as it is taken.
"""

import asyncio
import json
import os
import re
import signal
import statistics
import sys
import time
from collections import Counter
from contextlib import suppress

import aiohttp
import psutil
import uvloop

from benchmarks import soak_probe
from benchmarks.harness import MB, Connection, Result, record_frames
from benchmarks.soak_user import LONG_RUN, User
from replay_impl.auth.principal import LOCAL_TENANT
from tests.support.database import execute
from tests.support.server import wait_for

MINUTES = float(os.environ.get("SOAK_MINUTES", "30"))
ROUND_SECONDS = float(os.environ.get("SOAK_ROUND_SECONDS", "4"))
USERS, LAPS = 6, 30
LAP_SECONDS = MINUTES * 60 / LAPS
RETENTION_SECONDS = max(3 * LAP_SECONDS, 30)
REST_SECONDS = min(LAP_SECONDS / 4, 3)
"""Before each sample, so that it is of an idle server."""

RESIDENT, BLOCKS = "resident memory (MB)", "Python's blocks (thousands)"
DESCRIPTORS, TASKS = "file descriptors", "tasks"


def cpu_seconds(server):
    """Of this process, the server and PostgreSQL."""
    roots = [psutil.Process()]
    if server.database_url.startswith("postgres"):
        [(pid,)] = execute(server.database_url, "SELECT min(pid) FROM pg_stat_activity WHERE datid IS NULL")
        roots.append(psutil.Process(pid).parent())
    seconds = 0
    for root in roots:
        for process in (root, *root.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                times = process.cpu_times()
                seconds += times.user + times.system + times.children_user + times.children_system
    return seconds


async def lap(server, users, ends):
    """The pace is fixed, since some caches hold the last minutes' work and would follow a changing one."""
    client = Connection(server, LOCAL_TENANT)
    record_frames(client, LONG_RUN, 1)  # Or retention would delete it.
    async with aiohttp.ClientSession(server.url, headers=client.headers) as session:
        for user in users:
            user.session, user.client = session, client
        due = time.monotonic()
        while max(due, time.monotonic()) < ends - REST_SECONDS:
            await asyncio.sleep(max(due - time.monotonic(), 0))
            await asyncio.gather(*(user.round() for user in users))
            due += ROUND_SECONDS
    await asyncio.sleep(max(ends - time.monotonic(), 0))


def probe(server):
    report = server.folder / soak_probe.REPORT
    report.unlink(missing_ok=True)
    server.process.send_signal(signal.SIGUSR1)
    wait_for(report.exists, what="the server's report on its memory")
    return json.loads(report.read_text())


def metric(server, pattern):
    """The sum of the series whose name and labels match."""
    text = Connection(server).get("/metrics").decode()
    return sum(map(float, re.findall(rf"^{pattern} (\S+)$", text, re.MULTILINE)))


def sample(server, inside):
    process = psutil.Process(server.process.pid)
    [(streams,)] = execute(server.database_url, "SELECT count(*) FROM streams")
    return {
        RESIDENT: server.memory() / MB,
        "held by SQLite (MB)": inside["sqlite"] / MB,
        "held from malloc by the rest (MB)": inside["malloc_used"] / MB,
        "freed, but kept by malloc (MB)": inside["malloc_free"] / MB,
        BLOCKS: inside["python_blocks"] / 1000,
        "threads": process.num_threads(),
        DESCRIPTORS: process.num_fds(),
        TASKS: metric(server, "replay_tasks"),
        "streams stored": streams,
    }


def curves(samples):
    """A leak rises as much in the last third as in the one before. Medians ignore a passing peak."""
    third = LAPS // 3
    for what in samples[0]:
        series = [each[what] for each in samples]
        if not any(series):
            continue
        middle, last = statistics.median(series[third:-third]), statistics.median(series[-third:])
        bound = {RESIDENT: 1.03, BLOCKS: 1.05, DESCRIPTORS: 1.15, TASKS: 1.15}.get(what)
        detail = f"every {LAP_SECONDS:g} s: {' '.join(f'{value:.0f}' for value in series)}"
        yield Result(f"{what}, last third against middle third", last / middle, "x", detail, at_most=bound)


def proof_of_work(server, tally):
    assert '"level":"error"' not in server.log
    assert metric(server, r'replay_requests_total\{.*status="2.*\}') >= tally["requests"]
    assert not metric(server, r'replay_requests_total\{.*status="5.*\}')
    detail = f"{tally['dropped']:,} dropped connections, {tally['traces']:,} traces, {tally['diffs']:,} diffs"
    yield Result("requests answered, with no 5xx", tally["requests"], "", f"and {detail}")
    found = 100 * tally["found"] / tally["searches"]
    detail = f"of {tally['searches']:,}, each for a session recorded two rounds before"
    yield Result("searches that found their recording", found, "%", detail, at_least=90)
    answered = 100 * tally["answered"] / tally["questions"]
    detail = f"of {tally['questions']:,}, over traces with {tally['scores']:,} scores"
    yield Result("questions that found their runs", answered, "%", detail, at_least=95)
    deleted = sum(map(int, re.findall(r"Retention deleted (\d+) streams", server.log)))
    detail = f"each {RETENTION_SECONDS:g} s after its last event"
    # A round leaves a trace and a session, so this is half of what was left.
    yield Result("streams deleted by retention", deleted, "", detail, at_least=tally["traces"])


def measure(server):
    server.command = ["demo"]
    server.program = [sys.executable, soak_probe.__file__]
    server.extra_environment["PYTHONSAFEPATH"] = "1"  # Files beside the probe must not hide modules.
    server.settings |= {"retention": f"{RETENTION_SECONDS:g}s", "retention_interval": RETENTION_SECONDS / 10}
    record_frames(Connection(server.restart(), LOCAL_TENANT), LONG_RUN, 20_000)
    tally, samples, objects = Counter(), [], []
    users = [User(seed, tally) for seed in range(USERS)]
    cpu_before, started = cpu_seconds(server), time.monotonic()
    for number in range(1, LAPS + 1):
        uvloop.run(lap(server, users, ends=started + number * LAP_SECONDS))
        inside = probe(server)
        samples.append(sample(server, inside))
        objects.append(Counter(inside["types"]))
        figures = ", ".join(f"{what} {value:.1f}" for what, value in samples[-1].items())
        print(f"{number}/{LAPS}: {tally['requests']} requests, {figures}", file=sys.stderr, flush=True)
    grown = objects[-1] - objects[LAPS // 2]
    print(f"Objects added in the second half: {grown.most_common(10)}", file=sys.stderr)
    yield from curves(samples)
    yield from proof_of_work(server, tally)
    cores = (cpu_seconds(server) - cpu_before) / (time.monotonic() - started)
    yield Result("cores taken", cores, "", "by the clients, the server and the database")
