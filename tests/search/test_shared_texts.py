"""A long text that several recordings hold is found in each, and lasts as long as the last of them."""

import asyncio
import threading

import pytest

from replay_impl.ledger.index import writes
from tests.search.by_hand import differences, index
from tests.support import threads
from tests.support.commands import replay
from tests.support.database import execute, until_a_lock_is_waited_for
from tests.support.recordings import ids, record_output, rows

RULES = "Swordfish may be landed at the north quay only. " * 12
STREAMS = "/api/v1/ledger/streams"


def stored(client):
    return execute(
        client.server.database_url, f"SELECT stream FROM passages WHERE tenant = '{client.tenant}'"
    )


def test_it_is_found_by_those_who_may_see_a_holder_and_goes_with_the_last(writer):
    ada, bob = (writer.colleague(user=user, role="member", checked=False) for user in ("ada", "bob"))
    threads.record(ada, threads.run(*threads.text("m", RULES), thread="a"), "a")
    threads.record(bob, threads.run(*threads.text("k", "Hello"), *threads.text("m", RULES), thread="b"), "b")
    index(writer)
    assert stored(writer).count((0,)) == 1
    [own] = rows(bob, q='"north quay" hello')
    assert (own["id"], ids(ada, q="swordfish")) == ("b", ["a"])
    assert [row["hit"]["sequence"] for row in rows(writer, q="swordfish")] == [7, 4]
    writer.delete(f"{STREAMS}/threads/a")
    assert ids(writer, q="swordfish") == ["b"]
    assert differences(writer) == []
    writer.delete(f"{STREAMS}/threads/b")
    assert stored(writer) == differences(writer) == []


def test_damage_to_it_is_found_and_mended_for_all(writer):
    for name in "ab":
        record_output(writer, name, RULES)
    index(writer)
    own = f"tenant = '{writer.tenant}' AND stream = 0"
    edits = [f"UPDATE passages SET texts = 'junk' WHERE {own}", f"DELETE FROM passages WHERE {own}"]
    if writer.server.database_url.startswith("postgres"):
        edits.append(f"UPDATE passages SET words = 'junk' WHERE {own}")
    for edit in edits:
        execute(writer.server.database_url, edit)
        assert differences(writer)
        replay(writer.server, "reindex", "--tenant", writer.tenant)
        assert (differences(writer), ids(writer, q="swordfish")) == ([], ["b", "a"])


def test_it_outlives_a_last_holder_that_is_deleted_while_another_is_linked(writer, monkeypatch):
    url, apply = writer.server.database_url, writes.apply
    if url.startswith("sqlite"):
        pytest.skip("SQLite has one writer")
    record_output(writer, "a", RULES)
    index(writer)
    record_output(writer, "b", RULES)
    deleting = threading.Thread(target=writer.delete, args=[f"{STREAMS}/executions/a"])

    def delete_before_the_commit(session, updates):
        accepted = apply(session, updates)
        deleting.start()
        asyncio.run(until_a_lock_is_waited_for(url))
        return accepted

    monkeypatch.setattr(writes, "apply", delete_before_the_commit)
    index(writer)
    deleting.join()
    assert (differences(writer), ids(writer, q="swordfish")) == ([], ["b"])
