"""Rounds of `scripts/crash` that kill an upgrade, a compaction, or one of two indexers.

Each function makes one round after another, and yields whether the kill came while the work was under way.
"""

import asyncio
import json
import multiprocessing
import random
import time
from contextlib import contextmanager
from itertools import count

from benchmarks.harness import Connection
from benchmarks.systems import wait_until_indexed
from benchmarks.week import send
from examples.support_week import requests, week
from replay_impl.apis.ledger.opening import configured_ledger
from replay_impl.apis.recordings.api import open_catalogue
from replay_impl.settings import Settings
from tests.formats import snapshot
from tests.formats.test_released_formats import load
from tests.support.commands import replay
from tests.support.database import execute
from tests.support.recordings import database_beside
from tests.support.releases import RELEASES
from tests.support.server import wait_for

TRACES_A_ROUND = 12


async def upgrade(settings, begin):
    ledger = configured_ledger(settings)
    begin()
    async with ledger:
        pass


async def compact(settings, begin):
    async with configured_ledger(settings) as ledger:
        begin()
        await ledger.sql.compact()


async def index(settings, begin):
    async with configured_ledger(settings) as ledger, open_catalogue(ledger, settings).indexer.running():
        begin()
        await asyncio.Event().wait()


def _run(work, settings, pipe):
    asyncio.run(work(settings, lambda: pipe.send("begun")))
    pipe.send("done")


class Victim:
    """A process that does the work on a server's database. It has begun once this is made."""

    def __init__(self, work, server):
        context = multiprocessing.get_context("forkserver")
        settings = Settings(data_dir=server.settings["data_dir"], database_url=server.database_url)
        self._pipe, theirs = context.Pipe(duplex=False)
        self._process = context.Process(target=_run, args=(work, settings, theirs), daemon=True)
        self._process.start()
        theirs.close()
        self._pipe.recv()

    def finish(self):
        """The seconds that the work takes."""
        started = time.perf_counter()
        self._pipe.recv()
        return time.perf_counter() - started

    def kill(self):
        """Whether it was still at work."""
        self._process.kill()
        self._process.join()
        assert self._process.exitcode <= 0, "it failed by itself"
        try:
            self._pipe.recv()
        except EOFError:
            return True
        return False


def events_in(export):
    return sorted(line for line in export if "event" in json.loads(line))


@contextmanager
def released_database(server, version, number):
    url = database_beside(server.database_url)
    old = server.sibling(data_dir=server.folder / f"upgrade-{number}", database_url=url)
    old.settings["data_dir"].mkdir()
    stored = load(snapshot.backend_of(old.database_url), version)
    snapshot.restore(stored, old)
    yield old, events_in(stored["export"])
    if url:
        execute(server.database_url, f"DROP DATABASE {url.rpartition('/')[2]} WITH (FORCE)")


def upgrades(server):
    with released_database(server, 1, "timed") as (old, _):
        whole = Victim(upgrade, old).finish()
    for number in count():
        chance = random.Random(number)
        with released_database(server, chance.choice(list(RELEASES)), number) as (old, events):
            victim = Victim(upgrade, old)
            time.sleep(chance.uniform(0, whole))
            was_at_work = victim.kill()
            assert "Did not check" not in replay(old, "verify").stdout
            assert events_in(replay(old, "export").stdout.splitlines()) == events != []
        yield was_at_work


def compactions(server):
    for number in count():
        client, runs = Connection(server), week(TRACES_A_ROUND, seed=number)
        send(client, requests(runs, spans_each=40))
        wait_until_indexed(server)
        if number % 20 == 0:
            whole = Victim(compact, server).finish()
        for run in runs[1:]:
            client.send("DELETE", f"/api/v1/ledger/streams/traces/{run.id}").read()
        before = replay(server, "export").stdout
        victim = Victim(compact, server)
        time.sleep(random.Random(number).uniform(0, whole))
        was_at_work = victim.kill()
        assert replay(server, "export").stdout == before
        assert "Did not check" not in replay(server, "verify", "--tenant", client.tenant).stdout
        if server.database_url.startswith("sqlite"):
            assert execute(server.database_url, "PRAGMA integrity_check") == [("ok",)]
        if number % 20 == 19:
            replay(server, "verify")
            replay(server, "prune", "--older-than", "0s")
        yield was_at_work


def two_indexers(server):
    """The server must not index."""
    url, workers = server.database_url, [Victim(index, server), Victim(index, server)]
    try:
        for number in count():
            client, chance = Connection(server), random.Random(number)
            *early, last = requests(week(3, seed=number, rounds=chance.choice([3, 25])), spans_each=8)
            send(client, early)
            claimed = "SELECT 1 FROM index_queue WHERE holder <> ''"
            deadline = time.monotonic() + 1
            while not execute(url, claimed) and time.monotonic() < deadline:
                time.sleep(0.002)
            time.sleep(chance.uniform(0, 0.03))
            workers.pop(chance.randrange(2)).kill()
            was_at_work = bool(execute(url, claimed))
            send(client, [last])
            if number % 10:  # Quicker than waiting for the claims to run out, and the other is overtaken too.
                execute(url, "UPDATE index_queue SET held_until = 0")
            workers.append(Victim(index, server))
            wait_for(lambda: not execute(url, "SELECT 1 FROM index_queue"), 120, "the index")
            assert execute(url, f"SELECT count(*) FROM indexed_streams WHERE tenant = '{client.tenant}'") == [
                (3,)
            ]
            assert "Did not check" not in replay(server, "verify", "--tenant", client.tenant).stdout
            yield was_at_work
    finally:
        for worker in workers:
            worker.kill()
