"""Many rounds of kill -9: under appends, with indexing and retention at work, and amid other work.

Six writers record workflow frames and two send traces, and they retry after each restart. A round passes when
every acknowledged event is stored once, each frame at the sequence of its receipt, and the streams verify. At
the end, each stream that was due for deletion is gone with one tombstone, and every other one is indexed.

Further rounds kill an upgrade, a compaction, or one of two indexers. The database must then verify, and after
the first two export the same events as before.
"""

import argparse
import asyncio
import logging
import tempfile
import threading
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

from benchmarks import interruptions
from replay_impl.ledger import Ledger, Unavailable
from tests.support.aged import aged_write
from tests.support.crashes import STREAMS, crash_database, crash_round
from tests.support.database import execute
from tests.support.forked import ForkedServer
from tests.support.postgres import Postgres
from tests.support.server import wait_for

KINDS = {
    "sqlite": "kill -9 of the server, SQLite",
    "postgres": "kill -9 of the server, PostgreSQL",
    "database": "crash of PostgreSQL",
}
INTERRUPTIONS = {
    "upgrade": ("an upgrade", interruptions.upgrades),
    "compaction": ("a compaction", interruptions.compactions),
    "indexers": ("one of two indexers", interruptions.two_indexers),
}
EXPIRING_TENANT = str(uuid.uuid4())


async def feed_retention(url, stop):
    """Store streams that are due for deletion, until told to stop. Returns the names of those stored."""
    stored = set()
    async with Ledger.from_url(url) as ledger:
        while not stop.is_set():
            name = uuid.uuid4().hex
            with suppress(Unavailable):
                await ledger.write(aged_write(EXPIRING_TENANT, name, days=31))
                stored.add(name)
            await asyncio.sleep(0.05)
    return stored


def kill_server(server):
    server.kill()
    # The next server would wait for the dead one's claims in the queue, and be killed before it indexed.
    execute(server.database_url, "UPDATE index_queue SET held_until = 0")
    server.start()


def wait_until_empty(url, rows, what):
    """The backlog grows with the length of the run, so only a stall is a failure."""

    def count():
        return execute(url, f"SELECT count(*) FROM {rows}")[0][0]

    left = count()
    while left:
        wait_for(lambda before=left: count() < before, 60, f"{what}, with {left} left")
        time.sleep(0.5)
        left = count()


def check_the_end(server, expiring, rounds):
    """Each expired stream went with one tombstone, each other one is indexed, and everything verifies."""
    url, own = server.database_url, f"tenant = '{EXPIRING_TENANT}'"
    wait_until_empty(url, f"streams WHERE {own}", "retention")
    wait_until_empty(url, "index_queue", "the index")
    deleted = [name for (name,) in execute(url, "SELECT id FROM tombstones")]
    assert len(deleted) == len(set(deleted))
    assert expiring <= set(deleted)
    assert execute(url, "SELECT count(*) FROM indexed_streams") == [(rounds * (STREAMS + 1),)]
    assert "Did not check" not in server.cli("verify").stdout
    assert "Retention failed" not in server.log


def run_kind(kind, postgres, most_rounds, seconds):
    url = None if kind == "sqlite" else postgres.new_database()
    counts, stop, deadline = [], threading.Event(), time.monotonic() + seconds
    with (
        tempfile.TemporaryDirectory() as folder,
        ForkedServer(folder, database_url=url, retention="30d", retention_interval=0.1) as server,
        ThreadPoolExecutor(1) as pool,
    ):

        def crash():
            if kind == "database":
                crash_database(postgres)
            else:
                kill_server(server)

        feeding = pool.submit(asyncio.run, feed_retention(server.database_url, stop))
        try:
            while len(counts) < most_rounds and time.monotonic() < deadline:
                counts.append(crash_round(server, crash, seed=len(counts)))
        finally:
            stop.set()
        expiring = feeding.result()
        check_the_end(server, expiring, len(counts))
    acknowledged, retried = map(sum, zip(*counts, strict=True))
    figures = " | ".join(f"{number:,}" for number in (len(counts), acknowledged, retried, len(expiring)))
    print(f"| {KINDS[kind]} | {figures} |", flush=True)


def interrupt(kind, url, most_rounds, seconds):
    what, rounds_of = INTERRUPTIONS[kind]
    with (
        tempfile.TemporaryDirectory() as folder,
        ForkedServer(folder, database_url=url, indexing=kind != "indexers") as server,
        closing(rounds_of(server)) as rounds,
    ):
        hits, deadline = [], time.monotonic() + seconds
        while len(hits) < most_rounds and time.monotonic() < deadline:
            hits.append(next(rounds))
    backend = "PostgreSQL" if url else "SQLite"
    print(
        f"| kill -9 of {what}, {backend} | {len(hits):,} | {sum(hits):,} of them amid the work |", flush=True
    )


def main():
    parser = argparse.ArgumentParser(prog="scripts/crash", description=__doc__)
    parser.add_argument("--rounds", type=int, default=300, help="of each kind")
    parser.add_argument("--seconds", type=float, default=float("inf"), help="stop each kind after this long")
    parser.add_argument("--kind", choices=[*KINDS, *INTERRUPTIONS], help="only this one")
    parser.add_argument("--backend", choices=["sqlite", "postgres"], help="only this one")
    arguments = parser.parse_args()
    logging.getLogger("psycopg.pool").setLevel(logging.ERROR)  # It reports each try to reconnect.
    with Postgres() as postgres:
        for kind in [arguments.kind] if arguments.kind else [*KINDS, *INTERRUPTIONS]:
            for backend in [arguments.backend] if arguments.backend else ["sqlite", "postgres"]:
                if kind in INTERRUPTIONS:
                    url = postgres.new_database() if backend == "postgres" else None
                    interrupt(kind, url, arguments.rounds, arguments.seconds)
                elif (kind == "sqlite") == (backend == "sqlite"):
                    run_kind(kind, postgres, arguments.rounds, arguments.seconds)


if __name__ == "__main__":
    main()
