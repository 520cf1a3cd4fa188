"""A long text that several recordings hold is found in each, and lasts as long as the last of them."""

from tests.search.by_hand import differences, index
from tests.support import threads
from tests.support.commands import replay
from tests.support.database import execute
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
    assert stored(writer).count((0,)) == writer.server.database_url.startswith("sqlite")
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
    for edit in (f"UPDATE passages SET texts = 'junk' WHERE {own}", f"DELETE FROM passages WHERE {own}"):
        execute(writer.server.database_url, edit)
        assert bool(differences(writer)) == writer.server.database_url.startswith("sqlite")
        replay(writer.server, "reindex", "--tenant", writer.tenant)
        assert (differences(writer), ids(writer, q="swordfish")) == ([], ["b", "a"])
