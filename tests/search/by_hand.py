"""Runs the indexer in the test's own process, on a server's database."""

import asyncio

from replay_impl.apis.recordings.api import audit, open_catalogue
from replay_impl.ledger import Ledger, StreamQuery
from replay_impl.settings import Settings


def ledger_of(client):
    return Ledger.from_url(client.server.database_url)


async def drain(rounds, tenant):
    while await rounds.run(await rounds.waiting(tenant)):
        pass


async def differences_in(ledger, tenant, **settings):
    index = audit(ledger, Settings(**settings))
    found = list(await index.check_tenant(tenant))
    for stream in await ledger.streams(StreamQuery(tenant)):
        found += await index.check(stream)
    return list(map(str, found))


def index(client):
    async def run():
        async with ledger_of(client) as ledger:
            await open_catalogue(ledger, Settings()).indexer.catch_up(client.tenant)

    asyncio.run(run())


def differences(client, **settings):
    async def run():
        async with ledger_of(client) as ledger:
            return await differences_in(ledger, client.tenant, **settings)

    return asyncio.run(run())
