"""A checkpoint that is written while a stream is deleted and made anew."""

import asyncio

import pytest

from replay_impl.ledger import Ledger, StreamQuery, checkpoint
from tests.ledger.test_packed_rows import new_key, write
from tests.support.database import execute


async def remake(ledger, key):
    await ledger.delete(await ledger.get(key), "ada")
    return await ledger.write(write(key, [b"1", b"2", b"3"]))


async def deviations(ledger, lines):
    comparison = checkpoint.Comparison(ledger)
    found = [await comparison.deviation(line) for line in checkpoint.read(enumerate(lines, 1))]
    return [deviation.kind for deviation in found if deviation]


@pytest.mark.parametrize(
    ("afterwards", "expected"),
    [("kept", []), ("deleted", ["DELETED"]), ("removed", ["REMOVED"]), ("deleted once listed", [])],
)
def test_the_earlier_streams_tombstone_neither_accuses_nor_excuses(new_database, afterwards, expected):
    key, url = new_key(), new_database()

    async def streams(ledger):
        await remake(ledger, key)  # The tombstones have been listed by now.
        [stream] = await ledger.streams(StreamQuery(key.tenant))
        if afterwards == "deleted once listed":
            await ledger.delete(stream, "ada")
        yield stream

    async def run():
        async with Ledger.from_url(url) as ledger:
            await ledger.write(write(key, [b"0"]))
            chunks = checkpoint.write(ledger.scan_tombstones(key.tenant), streams(ledger), ledger)
            lines = [chunk.rstrip() async for chunk in chunks]
            if afterwards == "deleted":
                await ledger.delete(await ledger.get(key), "ada")
            if afterwards == "removed":
                execute(url, "DELETE FROM streams")
            assert await deviations(ledger, lines) == expected

    asyncio.run(run())
