"""Large events take little room, read exactly as a plain list does, and no damage to them goes unseen."""

import asyncio
import random
import sqlite3

from replay_impl.ledger import BackendOptions, Ledger
from replay_impl.ledger.backend import load_backend
from replay_impl.ledger.sql import _compression
from tests.ledger.test_packed_rows import check_read, new_key, records_by_the_manual, write
from tests.support.database import connect, execute


def history(turns, turn_bytes=700):
    """Each event repeats the one before it, and adds text that compresses only to half."""
    chance = random.Random(turns)
    said = [chance.randbytes(turn_bytes // 2).hex().encode() for _ in range(turns)]
    return [b'{"history":"%b"}' % b"".join(said[:count]) for count in range(1, turns + 1)]


async def one_at_a_time(ledger, events):
    key = new_key()
    for event in events:
        stream = await ledger.write(write(key, [event]))
    return stream


def test_a_growing_history_is_stored_about_once_for_each_group(new_database):
    events, url = history(70), new_database()

    async def run():
        async with Ledger.from_url(url) as ledger:
            stream = await one_at_a_time(ledger, events)
            assert await ledger.verify(stream) is None

    asyncio.run(run())
    [(stored, groups)] = execute(url, "SELECT sum(length(data)), count(DISTINCT base) FROM events")
    assert groups == 3
    assert stored < 2 * len(events[-1]) < sum(map(len, events)) / 15


def test_reads_equal_those_of_a_list(new_database, monkeypatch):
    monkeypatch.setattr(_compression, "ROW_BYTES", 60_000)
    monkeypatch.setattr(_compression, "GROUP_BYTES", 150_000)
    chance, key, url = random.Random(3), new_key(), new_database()
    kinds = [history(40), [b"1", b"", b"{}\n" * 400], [chance.randbytes(80_000)]]

    async def run():
        backend, payloads, times = load_backend(url, BackendOptions()), [], []
        async with Ledger(backend) as ledger:
            for time in range(80):
                count = chance.choice([1, 1, 1, 2, 3, 70])
                new = [chance.choice(kind) for kind in chance.choices(kinds, [30, 8, 1], k=count)]
                stream = await ledger.write(write(key, new, [time] * count))
                payloads += new
                times += [time] * count
            whole = records_by_the_manual(key, times, payloads)
            for _ in range(100):
                after, limit = chance.randrange(len(payloads)), chance.choice([1, 2, 7, 200])
                max_bytes = chance.choice([1, 5000, 50_000, 10**6])
                await check_read(backend, stream, whole, after, limit, max_bytes)
                picked = chance.choices(range(1, len(payloads) + 1), k=min(limit, 20))
                assert await ledger.pick(stream, picked) == {n: payloads[n - 1] for n in picked}
            assert await ledger.verify(stream) is None
            assert (await ledger.upkeep.layout(stream)).position is None

    asyncio.run(run())
    assert execute(url, "SELECT count(*) FROM events WHERE base < sequence - 3")[0][0] > 20


def flipped(data, place):
    return data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]


EDITS = {
    "a bit in the middle": ("data", lambda data: flipped(data, len(data) // 2)),
    "the checksum": ("data", lambda data: flipped(data, len(data) - 1)),
    "cut short": ("data", lambda data: data[:-1]),
    "bytes added": ("data", lambda data: data + b"x"),
    "no data": ("data", lambda _: b""),
    "a shorter length": ("plain_bytes", lambda size: size - 1),
    "a longer length": ("plain_bytes", lambda size: size + 1),
    "a negative length": ("plain_bytes", lambda _: -5),
    "no length": ("plain_bytes", lambda _: None),
    "a later base": ("base", lambda _: 5),
    "an earlier base": ("base", lambda _: -(10**12)),
    "no base": ("base", lambda _: None),
}


def test_verify_names_the_damaged_row_and_other_groups_stay_whole(new_database):
    events, url = history(36), new_database()
    place = "%s" if url.startswith("postgres") else "?"

    async def run():
        async with Ledger.from_url(url) as ledger:
            stream = await one_at_a_time(ledger, events)
            for name, (column, edit) in EDITS.items():
                with connect(url) as connection:
                    [(sound,)] = connection.execute(f"SELECT {column} FROM events WHERE sequence = 5")
                    store = f"UPDATE events SET {column} = {place} WHERE sequence = 5"
                    connection.execute(store, [edit(sound)])
                    assert (await ledger.verify(stream)).sequence == 5, name
                    read = {r.sequence: r.data async for part in ledger.records(stream) for r in part}
                    assert [read[n] for n in (1, 4, 33, 36)] == [events[n - 1] for n in (1, 4, 33, 36)], name
                    assert all(data == events[n - 1] for n, data in read.items() if n != 5), name
                    connection.execute(store, [sound])
            assert await ledger.verify(stream) is None

    asyncio.run(run())


def test_what_is_appended_after_a_damaged_row_does_not_depend_on_it(new_database):
    events, url = history(6), new_database()

    async def run():
        backend = load_backend(url, BackendOptions())
        async with Ledger(backend) as ledger:
            key = (await one_at_a_time(ledger, events[:5])).key
            execute(url, "UPDATE events SET data = 'junk' WHERE sequence = 2")
            stream = await ledger.write(write(key, events[5:]))
            assert [record.data for record in await backend.records(stream, 1, 100, 1)] == events[5:]

    asyncio.run(run())


def test_sqlite_checkpoints_only_under_the_write_lock(tmp_path, monkeypatch):
    """A checkpoint beside another connection's commit is what SQLite's WAL-reset fault needs."""
    file, was_locked, connect_plainly = tmp_path / "ledger.db", [], sqlite3.connect

    def watch(statement):
        if "wal_checkpoint" in statement:
            other = connect_plainly(file, timeout=0)
            try:
                other.execute("BEGIN IMMEDIATE")
                was_locked.append(False)
            except sqlite3.OperationalError:
                was_locked.append(True)
            other.close()

    def connect_watched(*arguments, **options):
        connection = connect_plainly(*arguments, **options)
        connection.set_trace_callback(watch)
        return connection

    async def run():
        async with Ledger.from_url(f"sqlite:///{file}") as ledger:
            automatic = await ledger.sql.writing(lambda session: session.execute("PRAGMA wal_autocheckpoint"))
            assert automatic == [(0,)]
            for number in range(20):
                stream = await ledger.write(write(new_key(), [random.Random(number).randbytes(1_000_000)]))
                await ledger.read(stream.key)
                assert (tmp_path / "ledger.db-wal").stat().st_size < 7_000_000

    monkeypatch.setattr(sqlite3, "connect", connect_watched)
    asyncio.run(run())
    assert set(was_locked) == {True}
