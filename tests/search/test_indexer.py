"""The indexer: its increments, its races, and streams that it cannot read."""

import asyncio
import re
from dataclasses import replace
from importlib.resources import files

import pytest

from replay_impl.apis.recordings.api import open_catalogue, rules
from replay_impl.ledger import Ledger, StreamKey, StreamQuery
from replay_impl.ledger.index import writes
from replay_impl.ledger.index.model import Filter, Page
from replay_impl.ledger.index.words import terms_of
from replay_impl.neutral.indexing.indexer import Indexer
from replay_impl.neutral.indexing.reading import Reading
from replay_impl.neutral.indexing.rounds import Rounds
from replay_impl.neutral.stored import stored_totals, streams_by_start
from replay_impl.registry import TRANSLATIONS
from replay_impl.settings import Settings
from tests.search.by_hand import differences, differences_in, drain, index, ledger_of
from tests.support import executions, sessions, threads, workflows
from tests.support.database import connect, events_of, execute
from tests.support.recordings import RECORDINGS, ids, record_output, rows
from tests.support.server import wait_for

RULES = rules(Settings())
CACHE_BYTES = 10**8


def faults(start, count, session="s"):
    return [sessions.event("error", n, session, message=f"fault{n}") for n in range(start, start + count)]


def test_the_server_serves_and_reports_the_lag_while_the_index_is_behind(writer):
    record_output(writer, "late", "albatross")
    page = writer.get(RECORDINGS).json()
    assert (page["recordings"], page["next_cursor"], page["pending"]) == ([], None, 1)
    outline = writer.get(f"{RECORDINGS}/executions/late").json()
    assert (outline["name"], outline["status"], outline["up_to_date"]) == ("planner", "completed", False)
    wait_for(
        lambda: float(re.search(r"\nreplay_index_lag_seconds (\S+)", writer.get("/metrics").text)[1]) > 1
    )
    assert differences(writer) == []
    index(writer)
    assert ids(writer, q="albatross") == ["late"]


def test_one_more_event_of_an_open_stream_is_all_that_is_read_and_written(writer, monkeypatch):
    taken, written, steps = [], [], []

    class Counted(TRANSLATIONS["sessions"]):
        def take(self, record):
            taken.append(record.sequence)
            return super().take(record)

    def apply(session, updates, apply=writes.apply):
        written.extend(bundle.words for update in updates for bundle in update.passages)
        steps.extend(step.number for update in updates for step in update.steps)
        return apply(session, updates)

    async def run():
        async with ledger_of(writer) as ledger:
            rounds = Rounds(ledger.sql, replace(RULES, translations={"sessions": Counted}), CACHE_BYTES)
            sessions.record(writer, *faults(0, 600))
            await drain(rounds, writer.tenant)
            monkeypatch.setattr(writes, "apply", apply)
            sessions.record(writer, *faults(600, 1))
            await drain(rounds, writer.tenant)
            assert taken == list(range(1, 602))
            assert steps == [600]
            rounds.forget()  # As after a restart: it reads all again, and still writes only what is new.
            sessions.record(writer, *faults(601, 1))
            await drain(rounds, writer.tenant)
            assert written == ["fault600", "fault601"]
            assert await differences_in(ledger, writer.tenant) == []

    asyncio.run(run())


@pytest.mark.parametrize("api", ["threads", "workflows"])
def test_one_more_delta_of_a_long_message_rewrites_only_its_end(writer, api):
    def say(delta):
        if api == "threads":
            threads.record(writer, threads.text("m", delta)[1:2])
        else:
            workflows.record(writer, "w", [workflows.frame(delta=delta)])
        index(writer)
        stored = f"SELECT key, length(texts) FROM passages WHERE tenant = '{writer.tenant}'"
        return set(execute(writer.server.database_url, stored))

    threads.record(writer, threads.run(*threads.text("m"))[:2])
    say(" ".join(f"word{number}" for number in range(20_000)))
    before = say(" and")  # This takes the end out of the bundle that it shared.
    [(_, size)] = say(" more") - before
    assert size < sum(size for _, size in before) / 20
    assert len(ids(writer, q='"word19999 and more"')) == 1


def test_two_indexers_that_overtake_each_other_and_crash_leave_the_right_index(writer):
    async def run():
        async with ledger_of(writer) as ledger:
            both = [Rounds(ledger.sql, RULES, CACHE_BYTES) for _ in range(2)]
            for turn in range(8):
                sessions.record(writer, *faults(turn * 100, 100))
                waiting = await both[0].waiting(writer.tenant)
                await asyncio.gather(both[0].run(waiting), both[1].run(await both[1].waiting(writer.tenant)))
                if turn % 3 == 2:
                    both[turn % 2].forget()
            await drain(Rounds(ledger.sql, RULES, CACHE_BYTES), writer.tenant)
            assert await differences_in(ledger, writer.tenant) == []

    asyncio.run(run())
    assert ids(writer, q="fault0 fault799") == ["s"]
    assert writer.get(RECORDINGS).json()["pending"] == 0


@pytest.mark.parametrize("meanwhile", ["append", "delete"])
def test_a_change_between_reading_and_writing_is_not_lost(writer, meanwhile):
    async def run():
        async with ledger_of(writer) as ledger:
            sessions.record(writer, *faults(0, 1))
            stream = await ledger.get(StreamKey(writer.tenant, "sessions", "s"))
            reading = Reading(stream, None, RULES)
            await ledger.sql.reading(reading.fetch)
            update = reading.step()
            if meanwhile == "append":
                sessions.record(writer, *faults(1, 1))
            else:
                await ledger.delete(stream, "test")
            await ledger.sql.writing(lambda session: writes.apply(session, [update]))

    asyncio.run(run())
    index(writer)
    assert ids(writer, q="fault0") == ids(writer, q="fault1") == (["s"] if meanwhile == "append" else [])


def test_a_damaged_or_huge_stream_degrades_only_its_own_row(writer, monkeypatch):
    for name in ("event", "listing", "sound", "refused"):
        record_output(writer, name, "petrel")
    record_output(writer, "huge", "petrel " * 1000)
    url = writer.server.database_url
    execute(
        url, f"UPDATE events SET data = 'junk' WHERE sequence = 3 AND {events_of(writer.tenant, 'event')}"
    )

    def refusing(session, updates, apply=writes.apply):
        if any(update.stream.key.id == "refused" and update.steps for update in updates):
            session.execute("SELECT * FROM no_such_table", {})
        return apply(session, updates)

    monkeypatch.setattr(writes, "apply", refusing)

    async def run():
        async with ledger_of(writer) as ledger:
            own = replace(RULES, max_stream_bytes=5000)
            await drain(Rounds(ledger.sql, own, CACHE_BYTES), writer.tenant)

    execute(
        url, f"UPDATE streams SET attributes = 'junk' WHERE tenant = '{writer.tenant}' AND id = 'listing'"
    )
    asyncio.run(run())
    assert {row["id"]: row.get("incomplete") for row in rows(writer)} == {
        "event": "Some of its events cannot be translated.",
        "listing": None,
        "sound": None,
        "refused": "The index cannot store its totals or its text.",
        "huge": "It is over the 5000 bytes that are indexed.",
    }
    assert set(ids(writer, q="petrel")) == {"event", "listing", "sound"}


def test_the_lists_of_the_apis_get_only_what_is_current(writer):
    def start(name, day):
        begun = threads.run(thread=name)[0] | {"timestamp": threads.epoch_ms(f"2026-03-0{day}T00:00:00Z")}
        threads.record(writer, [begun], name)

    for day, name in enumerate("cab", start=1):
        start(name, day)
    index(writer)
    start("new", 4)
    threads.record(writer, threads.run(thread="b")[1:], "b")

    async def run():
        async with ledger_of(writer) as ledger:
            streams = await ledger.streams(StreamQuery(writer.tenant))
            current = await stored_totals(ledger, streams)
            assert {stream.key.id for stream in streams if stream.uid in current} == {"a", "c"}
            for changes, expected in (
                ({}, ({"new", "b", "a"}, 4)),
                ({"status": "running", "since": 0}, ({"new", "a"}, 3)),
                ({"status": "completed"}, ({"b"}, 1)),
                ({"visible_to": "bob"}, (set(), 0)),
            ):
                query = StreamQuery(writer.tenant, "threads", limit=1, **changes)
                found, total = await streams_by_start(ledger, TRANSLATIONS["threads"], query, None, bool)
                assert ({stream.key.id for stream in found}, total) == expected

    asyncio.run(run())


def copy_as_format_one(client, url):
    """The client's streams, in a database that has only the first migration."""
    dialect = "postgres" if url.startswith("postgres") else "sqlite"
    script = (files(f"replay_impl.ledger.{dialect}") / "migrations/0001_ledger.sql").read_text()
    placeholder = "%s" if dialect == "postgres" else "?"
    own = f"SELECT uid FROM streams WHERE tenant = '{client.tenant}'"
    with connect(url) as old, connect(client.server.database_url) as new:
        for statement in re.split(r";\n", script + "UPDATE ledger_format SET version = 1"):
            old.execute(statement)
        for table, column in (("streams", "uid"), ("events", "stream")):
            columns = [each[0] for each in old.execute(f"SELECT * FROM {table}").description]
            values = ", ".join([placeholder] * len(columns))
            names = ", ".join(columns).replace("closed", "is_closed")
            for row in new.execute(f"SELECT {names} FROM {table} WHERE {column} IN ({own})"):
                old.execute(f"INSERT INTO {table} VALUES ({values})", row)


def test_format_one_is_indexed_and_again_after_a_change_of_prices(writer, new_database, tmp_path):
    step = executions.step(0, model="house", tokens_in=10**6, output={"x": "kittiwake"})
    executions.record(writer, "old", executions.started(), step)
    url = new_database()
    copy_as_format_one(writer, url)
    prices = tmp_path / "prices.toml"
    prices.write_text("[house]\ninput = 3\noutput = 4\n")

    async def wait_for_estimate(ledger, settings, expected):
        catalogue = open_catalogue(ledger, settings)
        async with Indexer(ledger.sql, rules(settings), settings).running(), asyncio.timeout(60):
            while True:
                found, _ = await catalogue.page(Filter(writer.tenant, terms=terms_of("kittiwake")), Page())
                if [row["estimated_cost_usd"] for row in found] == [expected]:
                    return
                await asyncio.sleep(0.02)

    async def run():
        async with Ledger.from_url(url) as ledger:
            await wait_for_estimate(ledger, Settings(), None)
            await wait_for_estimate(ledger, Settings(prices_file=prices), 3)
            assert await differences_in(ledger, writer.tenant, prices_file=prices) == []
            assert await differences_in(ledger, writer.tenant) == []  # Other prices are no falsification.

    asyncio.run(run())
