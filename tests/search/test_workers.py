"""Several indexers, several tenants, and the indexer's own process."""

import asyncio
import gc
import json
import re
import tracemalloc
import uuid
from dataclasses import replace

import psutil
import pytest

from replay_impl.apis.recordings.api import rules
from replay_impl.ledger import Append, Change, Ledger, Listing, StreamKey, Write
from replay_impl.ledger.index import queue
from replay_impl.neutral.indexing import rounds
from replay_impl.neutral.indexing.indexer import LIGHT_BYTES
from replay_impl.settings import Settings
from tests.search.by_hand import drain
from tests.support import sessions, workflows
from tests.support.client import Client
from tests.support.database import connect, execute
from tests.support.recordings import ids, record_output
from tests.support.server import Server, wait_for

RULES = rules(Settings())
FIRST, LAST = str(uuid.UUID(int=1)), str(uuid.UUID(int=2**128 - 1))


async def record(ledger, tenant, streams, events=(b"{}",)):
    keys = [StreamKey(tenant, "workflows", uuid.uuid4().hex) for _ in range(streams)]
    await ledger.append(Append([Write(key, lambda _: Change(list(events), Listing("open"))) for key in keys]))


def queued(url, tenant):
    return execute(url, f"SELECT count(*) FROM index_queue WHERE tenant = '{tenant}'")[0][0]


@pytest.mark.parametrize(("busy", "quiet"), [(FIRST, LAST), (LAST, FIRST)])
@pytest.mark.parametrize(("streams", "events"), [(300, [b"{}"]), (10, [b'{"a":"%b"}' % (b"a" * 10**5)] * 20)])
def test_a_tenants_backlog_holds_up_another_for_a_round_at_most(new_database, busy, quiet, streams, events):
    url = new_database()

    async def run():
        async with Ledger.from_url(url) as ledger:
            worker = rounds.Rounds(ledger.sql, RULES, 0, "one")
            await record(ledger, busy, streams, events)
            await worker.run(await worker.waiting())
            await record(ledger, quiet, 1)
            await worker.run(await worker.waiting())
            assert queued(url, quiet) == 0
            assert queued(url, busy) > streams / 2

    asyncio.run(run())


def test_a_claim_keeps_others_away_until_it_is_released_or_runs_out(new_database):
    url = new_database()

    async def run():
        async with Ledger.from_url(url) as ledger:

            def seen_by(holder):
                return ledger.sql.reading(lambda session: queue.waiting(session, 10, holder=holder))

            def claim(holder, streams):
                return ledger.sql.writing(lambda session: queue.claim(session, holder, streams))

            await record(ledger, FIRST, 3)
            streams = [stream for stream, _ in await seen_by("one")]
            assert await claim("one", streams[:2]) == {stream.uid for stream in streams[:2]}
            assert [len(await seen_by(holder)) for holder in ("one", "two", None)] == [3, 1, 3]
            assert await claim("two", streams) == {streams[2].uid}
            await ledger.sql.writing(lambda session: queue.release(session, "two"))
            assert len(await claim("one", streams)) == 3
            for change in ("- 5000000", "+ 3600000000"):  # It has run out; the clock was set back.
                execute(url, f"UPDATE index_queue SET holder = 'one', held_until = held_until {change}")
                assert len(await claim("two", streams)) == 3

    asyncio.run(run())


def test_a_claim_skips_a_row_that_another_worker_has_locked(postgres):
    url = postgres.new_database()

    async def run():
        async with Ledger.from_url(url) as ledger:
            await record(ledger, FIRST, 2)
            streams = [stream for stream, _ in await ledger.sql.reading(lambda s: queue.waiting(s, 10))]
            with connect(url) as other, other.transaction():
                other.execute(f"SELECT 1 FROM index_queue WHERE stream = {streams[0].uid} FOR UPDATE")
                held = await ledger.sql.writing(lambda session: queue.claim(session, "one", streams))
            assert held == {streams[1].uid}

    asyncio.run(run())


def deltas(start, count, characters):
    frames = [
        workflows.frame(n, delta=f"word{n} ".ljust(characters, ".")) for n in range(start, start + count)
    ]
    return [json.dumps(frame).encode() for frame in frames]


async def grow(ledger, worker, name, events):
    await ledger.write(
        Write(StreamKey(FIRST, "workflows", name), lambda _: Change(events, Listing("running")))
    )
    await drain(worker, FIRST)


def test_one_open_message_cannot_keep_more_memory_than_the_cache_has(new_sqlite):
    async def run():
        async with Ledger.from_url(new_sqlite()) as ledger:
            worker = rounds.Rounds(ledger.sql, RULES, 1_000_000)
            await grow(ledger, worker, "warm", deltas(1, 1, 10))
            tracemalloc.start()
            for start in range(1, 400, 100):
                await grow(ledger, worker, "w", deltas(start, 100, 4000))
            gc.collect()
            return tracemalloc.get_traced_memory()[0]

    try:
        assert asyncio.run(run()) < 1_000_000
    finally:
        tracemalloc.stop()


def test_eight_live_streams_that_need_little_memory_for_their_size_are_all_kept(new_sqlite):
    taken = []

    class Counted(RULES.translations["workflows"]):
        def take(self, record):
            taken.append(record.sequence)
            return super().take(record)

    async def run():
        async with Ledger.from_url(new_sqlite()) as ledger:
            worker = rounds.Rounds(ledger.sql, replace(RULES, translations={"workflows": Counted}), 4_000_000)
            for start in (1, 601, 1201):
                for agent in range(8):
                    await grow(ledger, worker, f"agent-{agent}", deltas(start, 600, 1))

    asyncio.run(run())
    assert len(taken) == 8 * 1800


def indexers_of(server):
    children = psutil.Process(server.process.pid).children()
    return [child for child in children if is_alive(child) and "indexing" in child.cmdline()[-1]]


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def record_much(client, name):
    sessions.record(client, sessions.event("error", 0, name, message=f"{name} " + " " * LIGHT_BYTES))


@pytest.mark.long
def test_the_child_starts_with_real_work_comes_back_and_ends_with_its_parent(deployment):
    client, url = Client(deployment.start()), deployment.database_url

    def seconds_worked():
        return float(re.search(r"\nreplay_index_seconds_total (\S+)", client.get("/metrics").text)[1])

    record_output(client, "small", "petrel")
    wait_for(lambda: not queued(url, client.tenant))
    assert indexers_of(deployment) == []
    children = []
    for name in ("fulmar", "skua"):
        before = seconds_worked()
        record_much(client, name)
        wait_for(lambda: not queued(url, client.tenant))
        assert ids(client, q=name) == [name]
        wait_for(lambda before=before: seconds_worked() > before)
        [child] = indexers_of(deployment)
        children.append(child)
        if name == "fulmar":
            child.kill()
    assert children[0].pid != children[1].pid
    record_output(client, "awaited", "gannet")
    assert ids(client, q="gannet") == ["awaited"]
    deployment.kill()
    wait_for(lambda: not is_alive(children[1]), 20, "the child to end")


@pytest.mark.long
def test_a_server_whose_child_cannot_start_indexes_by_itself(tmp_path):
    prices = tmp_path / "prices.toml"
    prices.write_text("")
    with Server(tmp_path, prices_file=prices) as server:
        prices.unlink()
        client = Client(server)
        record_much(client, "fulmar")
        wait_for(lambda: not queued(server.database_url, client.tenant), 120)
        assert "The indexer cannot run" in server.log
        assert "so this one indexes" in server.log
