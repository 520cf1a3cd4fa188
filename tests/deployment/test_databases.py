"""What Replay asks of the database that it is given."""

import asyncio
import uuid

import pytest

from replay_impl.ledger import BackendOptions, Change, Ledger, Listing, StreamKey, StreamQuery, Write
from tests.formats import snapshot
from tests.formats.test_released_formats import load
from tests.search.by_hand import differences, index
from tests.support import questions, workflows
from tests.support.client import Client
from tests.support.commands import replay
from tests.support.database import execute
from tests.support.recordings import ids, record_output
from tests.support.server import Server, wait_for
from tests.support.workflows import frames, write_ndjson


@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII"])
def test_another_encoding_is_refused_with_the_cause_and_untouched(tmp_path, postgres, encoding):
    url = postgres.new_database(encoding)
    result = Server(tmp_path, database_url=url).cli("serve", "--port", "0", check=False)
    assert result.returncode == 2
    assert f"has the encoding {encoding}" in result.stderr
    assert "ENCODING 'UTF8'" in result.stderr
    assert execute(url, "SELECT 1 FROM pg_tables WHERE schemaname = 'public'") == []


@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII"])
def test_what_format_1_stored_in_another_encoding_can_be_moved_out(tmp_path, postgres, encoding):
    old = Server(tmp_path / "old", database_url=f"{postgres.new_database(encoding)}?client_encoding=utf8")
    snapshot.restore(load("postgres", 1), old)
    replay(old, "export", "--complete", "-o", tmp_path / "backup")
    new = Server(tmp_path / "new")
    assert "restored 1 tombstone and 1 object" in replay(new, "import", tmp_path / "backup").stdout
    assert "in 6 streams: every chain holds" in replay(new, "verify").stdout


def test_two_schemas_of_one_database_keep_apart(tmp_path, postgres):
    first = Server(tmp_path, database_url=postgres.new_database(), database_schema="first")
    second = first.sibling(database_schema="second")
    replay(first, "import", write_ndjson(tmp_path / "a", frames(1)))
    assert "no ledger" in replay(second, "verify", expect=2).stderr
    replay(second, "import", write_ndjson(tmp_path / "b", frames(2)))
    assert "1 event in 1 stream" in replay(first, "verify").stdout
    assert "2 events in 1 stream" in replay(second, "verify").stdout
    assert "REPLAY_DATABASE_SCHEMA" in replay(first.sibling(database_schema='a"b'), "verify", expect=2).stderr


def test_sqlite_asks_macos_to_flush_the_drives_cache(tmp_path):
    async def setting():
        async with Ledger.from_url(f"sqlite:///{tmp_path}/ledger.db") as ledger:
            return await ledger.sql.writing(lambda session: session.execute("PRAGMA fullfsync"))

    assert asyncio.run(setting()) == [(1,)]


def test_a_database_with_a_publication_of_all_tables_can_be_set_up(tmp_path, postgres):
    url = postgres.new_database()
    execute(url, "CREATE PUBLICATION everything FOR ALL TABLES")
    with Server(tmp_path, database_url=url) as server:
        workflows.record(Client(server), "w", frames(1))
    without_identity = """
        SELECT relname FROM pg_class WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace
        AND relreplident = 'd' AND oid NOT IN (SELECT indrelid FROM pg_index WHERE indisprimary)
    """
    assert execute(url, without_identity) == []


def test_both_pools_write_again_after_a_read_only_spell(tmp_path, postgres):
    url = postgres.new_database()
    name, admin = url.rpartition("/")[2], postgres.url("postgres")
    with Server(tmp_path, database_url=url) as server:
        client = Client(server, checked=False)

        def append():
            return client.post(workflows.run_path("w"), {"events": frames(1)}, None).status_code

        execute(
            admin,
            f"ALTER DATABASE {name} SET default_transaction_read_only = on",
            f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{name}'",
        )
        assert append() == 503
        wait_for(lambda: client.get("/readyz", None).status_code == 503 and "read-only" in server.log)
        execute(admin, f"ALTER DATABASE {name} RESET default_transaction_read_only")
        wait_for(lambda: append() < 300, 20, "an append")
        wait_for(lambda: client.get("/readyz", None).ok, 20, "the job queue")
        assert all(append() < 300 for _ in range(20))


def test_streams_are_found_by_their_key_before_the_first_analyze(postgres):
    url, tenant = postgres.new_database(), str(uuid.uuid4())

    def scans():
        used = "SELECT indexrelname, idx_scan FROM pg_stat_user_indexes WHERE idx_scan > 0"
        return dict(execute(url, f"{used} AND relname = 'streams'"))

    async def run():
        async with Ledger.from_url(url, BackendOptions(pool_size=2)) as ledger:
            for number in range(30):
                key = StreamKey(tenant, "test", str(number))
                for status in ("open", "done"):
                    await ledger.write(Write(key, lambda _, status=status: Change([b"{}"], Listing(status))))
                await ledger.get(key)
            assert len(await ledger.streams(StreamQuery(tenant, limit=5))) == 5

    asyncio.run(run())
    wait_for(lambda: sum(scans().values()) > 90)
    assert {name: count for name, count in scans().items() if name != "streams_pkey"} == {
        "streams_by_creation": 1
    }


@pytest.mark.long
def test_the_index_is_read_by_its_keys_before_the_first_analyze(tmp_path, postgres):
    url = postgres.new_database()
    with Server(tmp_path, database_url=url, indexing=False) as server:
        client = Client(server, checked=False)
        for number in range(20):
            record_output(client, str(number), f"word{number} " * 80)
            questions.score(client, f"executions/{number}", name="fair", label="yes")
        index(client)
        assert ids(client, q="word7") == ["7"]
        client.delete("/api/v1/ledger/streams/executions/7")
        assert differences(client) == []
        assert len(ids(client, sort="cost")) == 19
    others = "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
    wait_for(lambda: not execute(url, others))  # A connection reports its counts as it ends.
    scans = dict(execute(url, "SELECT indexrelname, idx_scan FROM pg_stat_user_indexes WHERE idx_scan > 0"))
    assert scans["recordings_pkey"] > 19
    for_lists = {name: count for name, count in scans.items() if name.startswith("recordings_by_")}
    assert for_lists == {"recordings_by_cost": 1}
    assert "recording_scores_by_name" not in scans
