"""Search against a plain scan, and totals against a fresh translation, after kill -9."""

import asyncio
import random

from replay_impl.ledger import Ledger, StreamQuery
from replay_impl.neutral.log import facts_of
from replay_impl.neutral.prices import pricing_from
from replay_impl.neutral.totals import totals_of
from replay_impl.registry import TRANSLATIONS
from replay_impl.settings import Settings
from tests.search.corpus import Corpus
from tests.support import sessions
from tests.support.client import Client
from tests.support.commands import replay
from tests.support.database import execute
from tests.support.recordings import ids, indexed, rows, stats
from tests.support.samples import sample_size
from tests.support.server import wait_for

NOTES = 1500


async def translated_units(url, tenant):
    units = {}
    async with Ledger.from_url(url) as ledger:
        async for stream in ledger.scan_streams(StreamQuery(tenant)):
            translation = TRANSLATIONS[stream.key.api]
            records = [record async for part in ledger.records(stream) for record in part]
            facts = facts_of(translation(), records)
            totals = totals_of(translation.headline(stream), facts, pricing_from(Settings()))
            units |= {(stream.key.id, unit.run): unit for unit in totals.runs or [totals.whole]}
    return units


def test_search_equals_a_scan_and_totals_a_fresh_translation_after_a_kill(deployment):
    corpus = Corpus(random.Random(18), recordings=32)
    client = Client(deployment.start(), checked=False)
    for number, append in enumerate(corpus.appends):
        append(client)
        if number % 15 == 0:
            indexed(client)
        if number == len(corpus.appends) // 2:  # It is killed amid the many commits of this stream.
            notes = [sessions.event("error", n, "long", message=f"fault{n}") for n in range(NOTES)]
            sessions.record(client, *notes)
            begun = "SELECT 1 FROM passages JOIN streams ON uid = stream WHERE id = 'long' LIMIT 1"
            wait_for(lambda: execute(deployment.database_url, begun))  # noqa: B023
            deployment.kill()
            deployment.start()
    indexed(client)

    outcomes = set()
    for _ in range(sample_size(40, long=80)):
        query, patterns = corpus.query()
        found = [(row["id"], row["run"]) for row in rows(client, q=query)]
        assert sorted(found, key=str) == sorted(corpus.scan(patterns), key=str), query
        outcomes.add(bool(found))
    assert outcomes == {True, False}
    for number in range(0, NOTES, 107):
        assert ids(client, q=f"fault{number}") == ["long"]

    units = asyncio.run(translated_units(deployment.database_url, client.tenant))
    listed = {(row["id"], row["run"]): row for row in rows(client, limit=7)}
    assert listed.keys() == units.keys()
    for key, unit in units.items():
        row = listed[key]
        assert (row["name"], row["status"], row["duration_ms"]) == (unit.name, unit.status, unit.duration_ms)
        assert (row["models"], row["tools"]) == (list(unit.models), list(unit.tools))
        assert (row["cost_usd"], row["estimated_cost_usd"]) == (
            unit.spend.cost_usd,
            unit.spend.estimated_cost_usd,
        )
        assert (row["error"] and tuple(row["error"].values())) == unit.first_error
        assert row["tokens"] == unit.spend.tokens == corpus.tokens[key[0]]
    assert stats(client)["total"]["tokens"] == sum(corpus.tokens.values())
    metrics = ("replay_index_lag_seconds 0.0\n", "replay_index_pending_streams 0.0\n")
    wait_for(lambda: all(line in client.get("/metrics").text for line in metrics))
    replay(deployment, "verify")
