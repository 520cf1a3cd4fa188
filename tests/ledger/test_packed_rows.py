"""Rows that hold several events read exactly as a plain list does, and no edit of one goes unseen."""

import asyncio
import hashlib
import random
import uuid
from itertools import accumulate

import pytest

from replay_impl.base.clock import format_time
from replay_impl.ledger import BackendOptions, Change, Ledger, Listing, Record, StreamKey, Write
from replay_impl.ledger.backend import load_backend
from tests.support.database import connect, execute


def new_key():
    return StreamKey(str(uuid.uuid4()), "test", "packed")


def write(key, payloads, times=None):
    return Write(key, lambda _: Change(payloads, Listing("open"), recorded_at=times))


def random_event(chance):
    size = chance.choice([0, 1, 30, 300, 300, 300, 300, 1900, 3866, 3867, 9000])
    filler = chance.choice([b"a"] * 20 + ["é".encode(), b"\n", b"\0"])
    return b"%d" % chance.randrange(1000) + filler * size if size else b""


def records_by_the_manual(key, times, payloads):
    records, digest = [], "0" * 64
    for number, (time, data) in enumerate(zip(times, payloads, strict=True), 1):
        text = "\n".join([digest, *key, str(number), format_time(time), ""])
        digest = hashlib.sha256(text.encode() + data).hexdigest()
        records.append(Record(number, time, digest, data))
    return records


async def check_read(backend, stream, whole, after, limit, max_bytes):
    """Both ways to read give that slice of the whole, up to the event that reaches `max_bytes`."""
    asked = whole[after : after + limit]
    before = accumulate((len(record.data) for record in asked), initial=0)
    expected = [record for record, size in zip(asked, before, strict=False) if size < max_bytes]
    assert await backend.records(stream, after, limit, max_bytes) == expected
    part = await backend.read(stream.key, after, limit, max_bytes)
    assert list(part.sequences) == [record.sequence for record in expected]
    assert list(part.payloads) == [record.data for record in expected]
    assert len(part.payloads) == len(expected)


async def compare_with_a_list(url, seed):
    chance, key, backend = random.Random(seed), new_key(), load_backend(url, BackendOptions())
    payloads, times = [], []
    async with Ledger(backend) as ledger:
        for _ in range(8):
            new = [random_event(chance) for _ in range(chance.choice([1, 15, 16, 40, 300]))]
            new_times = list(accumulate((chance.random() < 0.05 for _ in new), initial=len(times)))[1:]
            stream = await ledger.write(write(key, new, new_times))
            payloads += new
            times += new_times
        whole = records_by_the_manual(key, times, payloads)
        for _ in range(60):
            after, limit = chance.randrange(len(payloads)), chance.choice([1, 2, 7, 50, 2000])
            max_bytes = chance.choice([1, 300, 5000, 50_000, 10**7])
            await check_read(backend, stream, whole, after, limit, max_bytes)
            picked = chance.choices(range(1, len(payloads) + 1), k=limit)
            assert await ledger.pick(stream, picked) == {n: payloads[n - 1] for n in picked}
        assert await ledger.verify(stream) is None
        assert (await ledger.upkeep.layout(stream)).position is None
    return len(payloads), stream.uid


def test_reads_equal_those_of_a_list(new_database):
    url = new_database()
    for seed in range(4):
        events, uid = asyncio.run(compare_with_a_list(url, seed))
        [(rows,)] = execute(url, f"SELECT count(*) FROM events WHERE stream = {uid}")
        assert rows < events


EVENTS = [b'{"n":%d,"text":"%b"}' % (number, b"a" * 280) for number in range(1, 41)]


def swap_lines(row):
    first, second, rest = row["data"].split(b"\n", 2)
    return {"data": b"\n".join([second, first, rest])}


# Each edits the second row, which holds the events 12 to 22. The number is that of the first false event.
EDITS = {
    "a byte": (15, lambda row: {"data": row["data"].replace(b'"n":15', b'"n":51')}),
    "a line removed": (12, lambda row: {"data": row["data"].partition(b"\n")[2]}),
    "the last line removed": (22, lambda row: {"data": row["data"].rpartition(b"\n")[0]}),
    "a line added": (22, lambda row: {"data": row["data"] + b"\n{}"}),
    "lines swapped": (12, swap_lines),
    "no data": (12, lambda row: {"data": b""}),
    "a hash": (13, lambda row: {"earlier_hashes": row["earlier_hashes"][:32] * 10}),
    "a hash removed": (12, lambda row: {"earlier_hashes": row["earlier_hashes"][32:]}),
    "half a hash removed": (12, lambda row: {"earlier_hashes": row["earlier_hashes"][:-16]}),
    "no hashes": (12, lambda row: {"earlier_hashes": None}),
    "the last hash": (22, lambda row: {"hash": "0" * 64}),
    "the time": (12, lambda row: {"recorded_at": row["recorded_at"] + 1}),
    "the sequence": (12, lambda row: {"sequence": 21}),
}


def edit_second_row(url, stream, edit):
    place = "%s" if url.startswith("postgres") else "?"
    where = f"WHERE stream = {stream.uid} AND sequence = 22"
    with connect(url) as connection:
        found = connection.execute(f"SELECT * FROM events {where}")
        row = dict(zip([column[0] for column in found.description], found.fetchone(), strict=True))
        changes = edit(row)
        columns = ", ".join(f"{name} = {place}" for name in changes)
        connection.execute(f"UPDATE events SET {columns} {where}", list(changes.values()))


def test_verify_names_the_first_false_event_of_an_edited_row(new_database):
    async def first_faults(url):
        faults = {}
        async with Ledger.from_url(url) as ledger:
            for name, (_, edit) in EDITS.items():
                stream = await ledger.write(write(new_key(), EVENTS))
                edit_second_row(url, stream, edit)
                faults[name] = (await ledger.verify(stream)).sequence
                part = await ledger.read(stream.key)
                assert list(part.payloads[:11]) == EVENTS[:11], name
                assert list(part.payloads[-18:]) == EVENTS[-18:], name
        return faults

    assert asyncio.run(first_faults(new_database())) == {name: first for name, (first, _) in EDITS.items()}


@pytest.mark.parametrize("after", [0, 10, 11])
def test_a_row_cannot_smuggle_in_an_event_of_the_row_before(new_database, after):
    def reach_back(row):
        return {"data": b'"forged"\n' + row["data"], "earlier_hashes": bytes(32) + row["earlier_hashes"]}

    async def read(url):
        async with Ledger.from_url(url) as ledger:
            stream = await ledger.write(write(new_key(), EVENTS))
            edit_second_row(url, stream, reach_back)
            assert list((await ledger.read(stream.key, after)).payloads) == EVENTS[after:]
            assert await ledger.pick(stream, [11, 12]) == {11: EVENTS[10], 12: EVENTS[11]}
            assert (await ledger.upkeep.layout(stream)).position

    asyncio.run(read(new_database()))
