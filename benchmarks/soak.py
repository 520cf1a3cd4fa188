"""Ten minutes of mixed work with dropped connections. Memory, descriptors and tasks should stay flat."""

import asyncio
import random
import re
import time
from collections import Counter
from contextlib import suppress
from itertools import count

import aiohttp
import psutil

from benchmarks import sockets
from benchmarks.harness import MB, Connection, Result, record_frames
from benchmarks.sessions import turn
from replay_impl.auth.principal import LOCAL_TENANT
from tests.support import executions, threads
from tests.support.workflows import frame, frames, run_path

LAPS, LAP_SECONDS = 10, 60
USERS = 6
STREAMS = "/api/v1/ledger/streams"
RUNS = "/workspaces/demo/configurations/profiler/runs"
NAMES = (f"soak-{number}" for number in count())


class User:
    def __init__(self, session, client, seed, tally):
        self.session, self.client, self.random, self.tally = session, client, random.Random(seed), tally

    async def call(self, method, path, body=None):
        async with self.session.request(method, path, json=body) as response:
            assert response.status < 300, await response.text()
            self.tally["requests"] += 1
            return await response.read()

    async def drop(self, method, path, body=None):
        """Leave in the middle of an answer."""
        async with self.session.request(
            method, path, json=body, headers={"Accept": "text/event-stream"}
        ) as response:
            assert response.status == 200, await response.text()
            with suppress(TimeoutError):
                await asyncio.wait_for(response.content.read(1), 0.05)
            await asyncio.sleep(self.random.uniform(0, 0.05))
            response.close()
        self.tally["dropped"] += 1

    async def abandon_a_body(self, name):
        link = await sockets.Socket.open(self.client)
        link.transport.write(sockets.request(self.client, "POST", run_path(name), b" " * 5000)[:-100])
        await asyncio.sleep(0.01)
        link.transport.abort()
        self.tally["dropped"] += 1

    async def round(self):
        name = next(NAMES)
        await self.call("POST", run_path(name), {"events": frames(50)})
        live = [self.drop("GET", f"{STREAMS}/workflows/{name}/events") for _ in range(3)]
        await asyncio.gather(*live, self.call("POST", run_path(name), {"events": [frame(51)]}))
        await self.call(
            "POST", "/api/events", {"events": [each for n in range(10) for each in turn(name, n)]}
        )
        await self.call(
            "POST",
            f"{executions.EXECUTIONS}/{name}/events",
            {"events": [executions.started(), executions.step(0)]},
        )
        for path in (
            run_path(name, "replay/events"),
            f"/api/sessions/{name}/replay",
            f"/api/sessions/{name}/replay?source=workflows",
        ):
            await self.call("GET", path)
        await self.drop(
            "GET", self.random.choice([run_path("long", "replay/stream"), f"{STREAMS}/workflows/long/export"])
        )
        await self.abandon_a_body(name)
        if self.random.random() < 0.1:
            await self.drop("POST", f"{threads.AGENT}/runs", threads.ask("Ahoy", name))
        if self.random.random() < 0.02:
            await self.drop("POST", f"{RUNS}?stream=true", {})
        for api in ("workflows", "sessions", "executions"):
            await self.call("DELETE", f"{STREAMS}/{api}/{name}")
        await asyncio.sleep(0.5)


async def lap(client, number, tally):
    ends = time.monotonic() + LAP_SECONDS

    async def work(user):
        while time.monotonic() < ends:
            await user.round()

    async with aiohttp.ClientSession(client.server.url, headers=client.headers) as session:
        await asyncio.gather(*(work(User(session, client, number * USERS + n, tally)) for n in range(USERS)))
    await asyncio.sleep(5)


def measure(server):
    server.command = ["demo"]
    client, tally, samples = Connection(server.restart(), LOCAL_TENANT), Counter(), []
    record_frames(client, "long", 20_000)
    for number in range(LAPS):
        sockets.run(lap(client, number, tally))
        tasks = re.search(rb"^replay_tasks (\d+)", Connection(server).get("/metrics"), re.MULTILINE)[1]
        samples.append((server.memory() / MB, psutil.Process(server.process.pid).num_fds(), int(tasks)))
    assert '"level":"error"' not in server.log
    for what, series in zip(
        ("memory (MB)", "file descriptors", "tasks"), zip(*samples, strict=True), strict=True
    ):
        detail = f"each minute: {' '.join(f'{value:.0f}' for value in series)}"
        yield Result(
            f"{what} after 10 minutes, against after 3", series[-1] / series[2], "x", detail, at_most=1.15
        )
    yield Result(
        "requests in that time", tally["requests"], "", f"and {tally['dropped']:,} dropped connections"
    )
