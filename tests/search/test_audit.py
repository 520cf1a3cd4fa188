"""A falsified index does not verify, and `reindex` repairs it."""

import asyncio

from replay_impl.apis.recordings.api import audit
from replay_impl.ledger import StreamQuery
from replay_impl.ledger.index import writes
from replay_impl.settings import Settings
from tests.search.by_hand import differences_in, ledger_of
from tests.support import executions
from tests.support.client import Client
from tests.support.database import connect, execute, until_a_lock_is_waited_for
from tests.support.recordings import RECORDINGS, ids, record_output, rows
from tests.support.server import Server

NUMBERS = ("started", "duration", "tokens_in", "tokens_out", "tokens", "cost", "estimate", "part")
NUMBERS += ("unpriced", "target", "first_step", "last_step")
EDITS = [
    *(f"UPDATE recordings SET {column} = {column} + 1" for column in NUMBERS),
    *(f"UPDATE recordings SET {column} = 'junk'" for column in ("api", "id", "owner", "status", "summary")),
    *(f"UPDATE recording_models SET {column} = {column} + 1" for column in ("calls", "cost", "tokens")),
    *(f"UPDATE recording_labels SET {column} = {column} + 1" for column in ("label", "started")),
    *(f"UPDATE recording_labels SET {column} = 'junk'" for column in ("name", "value")),
    *(f"UPDATE recording_steps SET {column} = {column} + 9" for column in ("number", "duration", "cost")),
    *(f"UPDATE recording_steps SET {column} = 'junk'" for column in ("kind", "name", "status", "error")),
    *(f"UPDATE recording_scores SET {column} = 'junk'" for column in ("name", "label", "run", "shown")),
    *(f"UPDATE passages SET {column} = {column} + 1" for column in ("key", "part")),
    *(f"UPDATE passage_links SET {column} = {column} + 1" for column in ("key", "part", "sequence")),
    *(f"DELETE FROM {table}" for table in writes.STREAM_TABLES),
    "UPDATE recordings SET is_whole = false",
    "UPDATE recordings SET stream = 7",
    "UPDATE recording_steps SET stream = 7",
    "UPDATE recording_scores SET target = 7",
    "UPDATE passages SET texts = 'junk'",
    "UPDATE indexed_streams SET revision = revision + 1",
]


async def reindex(ledger, tenant):
    index = audit(ledger, Settings())
    for stream in await ledger.streams(StreamQuery(tenant)):
        await index.rebuild(stream)
    await index.rebuild_tenant(tenant)


def test_every_edit_is_found_and_repaired(writer):
    step = executions.step(
        0, model="m", tokens_in=5, tokens_out=6, cost_usd=0.5, output={"x": "fulmar"}, duration_ms=9
    )
    with_shared_text = executions.step(1, output={"x": "petrel " * 80})
    executions.record(writer, "e", executions.started(), step, with_shared_text, executions.finished())
    writer.post(f"{RECORDINGS}/executions/e/scores", {"name": "helpful", "label": "no"})
    url = writer.server.database_url
    own = f"WHERE stream IN (SELECT uid FROM streams WHERE tenant = '{writer.tenant}')"
    edits = [f"{edit} {own}" for edit in EDITS]
    if url.startswith("sqlite"):
        edits.append("INSERT INTO passage_words (passage_words) VALUES ('delete-all')")
    else:
        edits.append(f"UPDATE passages SET words = 'junk' {own}")

    async def run():
        async with ledger_of(writer) as ledger:
            await reindex(ledger, writer.tenant)
            right = rows(writer, q="fulmar")
            for edit in edits:
                assert await differences_in(ledger, writer.tenant) == []
                execute(url, edit)
                assert await differences_in(ledger, writer.tenant), edit
                rows(writer)  # A damaged row does not break the list.
                await reindex(ledger, writer.tenant)
                assert rows(writer, q="fulmar") == right, edit

    asyncio.run(run())
    assert ids(writer, q="fulmar") == ["e"]


def test_a_stream_that_the_indexer_finishes_during_a_reindex_stays_listed(postgres, tmp_path):
    url = postgres.new_database()

    async def run(writer):
        async with ledger_of(writer) as ledger:
            with connect(url) as indexer, indexer.transaction():
                indexer.execute("SELECT 1 FROM index_queue FOR UPDATE")
                rebuilding = asyncio.create_task(reindex(ledger, writer.tenant))
                await until_a_lock_is_waited_for(url)
                indexer.execute("DELETE FROM index_queue")
            await rebuilding
            assert await differences_in(ledger, writer.tenant) == []

    with Server(tmp_path, database_url=url, indexing=False) as server:
        writer = Client(server)
        record_output(writer, "e", "fulmar")
        asyncio.run(run(writer))
        assert ids(writer, q="fulmar") == ["e"]
