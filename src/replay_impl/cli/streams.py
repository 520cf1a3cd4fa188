"""`replay export`, `checkpoint`, `prune`, `delete` and `tail`."""

import asyncio
import re
from collections.abc import AsyncIterator, Sequence
from contextlib import aclosing
from dataclasses import dataclass, replace
from pathlib import Path

from replay_contracts.names import Api
from replay_impl.apis.ledger.opening import configured_ledger
from replay_impl.apis.ledger.parts import remover
from replay_impl.auth.principal import LOCAL_TENANT
from replay_impl.base import clock
from replay_impl.base.problems import SetupError
from replay_impl.cli._output import print_lines, write_chunks
from replay_impl.cli.terminal import count, named, progress, say
from replay_impl.ledger import Ledger, Stream, StreamKey, StreamQuery, Tombstone, archive, checkpoint
from replay_impl.ledger.upkeep import Orphan
from replay_impl.recording._companions import with_scores
from replay_impl.recording.exports import tombstones_and_objects
from replay_impl.settings import Settings
from replay_impl.storage.objects import Objects

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


@dataclass(frozen=True)
class Selection:
    """The named streams, else all that the filters leave."""

    tenant: str | None = None
    api: str | None = None
    names: Sequence[str] = ()
    updated_before: int | None = None

    async def streams(self, ledger: Ledger, label: str) -> AsyncIterator[Stream]:
        """The streams, with a progress bar that moves as they are taken."""
        if self.names:
            for stream in [await self.find(ledger, name) for name in self.names]:
                yield stream
            return
        tenants = await self.tenants(ledger)
        queries = [StreamQuery(tenant, self.api, updated_before=self.updated_before) for tenant in tenants]
        done, total = 0, sum([await ledger.count(query) for query in queries])
        with progress(label) as report:
            for query in queries:
                async for stream in ledger.scan_streams(query):
                    report(done, total)
                    yield stream
                    done += 1

    async def tenants(self, ledger: Ledger) -> list[str]:
        return [self.tenant] if self.tenant else await ledger.every_tenant()

    async def tombstones(self, ledger: Ledger) -> AsyncIterator[Tombstone]:
        for tenant in await self.tenants(ledger):
            async for tombstone in ledger.scan_tombstones(tenant):
                if self.covers(tombstone.key):
                    yield tombstone

    async def orphans(self, ledger: Ledger) -> list[Orphan]:
        """Their API is not known, so only a selection of every API has any."""
        if self.api or ledger.upkeep is None:
            return []
        return [orphan for orphan in await ledger.upkeep.orphans() if self.tenant in (None, orphan.tenant)]

    def covers(self, key: StreamKey) -> bool:
        return self.tenant in (None, key.tenant) and self.api in (None, key.api)

    def key(self, name: str) -> StreamKey:
        """An id may hold slashes, so the API ends at the first."""
        api, slash, stream_id = name.partition("/")
        if self.api and not (slash and api in Api.__members__):
            api, stream_id = self.api, name
        elif not slash:
            raise SetupError(f"Name a stream as API/ID, such as workflows/{name}.")
        key = StreamKey(self.tenant or LOCAL_TENANT, str(api), stream_id)
        if _UNSTORABLE.search(name):
            raise _no_such_stream(key)
        return key

    async def find(self, ledger: Ledger, name: str) -> Stream:
        stream = await ledger.get(self.key(name))
        if stream is None:
            raise _no_such_stream(self.key(name))
        return stream


def _no_such_stream(key: StreamKey) -> SetupError:
    return SetupError(f"There is no stream {key} in tenant {key.tenant}.")


def export_streams(
    settings: Settings, selection: Selection, output: Path | None, complete: bool = False
) -> None:
    if complete and (selection.names or selection.api):
        raise SetupError("--complete exports whole tenants; drop --api and the streams' names.")

    async def run() -> None:
        async with configured_ledger(settings, create=False, upgrade=False) as ledger:
            extras = tombstones_and_objects(ledger, Objects(settings), selection.tenant) if complete else None
            streams = selection.streams(ledger, "Exporting")
            if selection.names or selection.api:
                streams = with_scores(ledger, streams)
            await write_chunks(
                archive.export(ledger, streams, extras, skip_deleted=not selection.names), output
            )

    asyncio.run(run())


def write_checkpoint(settings: Settings, selection: Selection, output: Path | None) -> None:
    async def run() -> None:
        async with configured_ledger(settings, create=False, upgrade=False) as ledger:
            streams = selection.streams(ledger, "Reading heads")
            await write_chunks(checkpoint.write(selection.tombstones(ledger), streams, ledger), output)

    asyncio.run(run())


def prune_streams(settings: Settings, selection: Selection, age_seconds: float, dry_run: bool) -> None:
    cutoff = max(clock.now() - int(age_seconds * 1e6), 0)
    verb = "Would delete" if dry_run else "Deleted"

    async def run() -> None:
        streams = events = 0
        async with configured_ledger(settings, create=False) as ledger:
            removal = remover(ledger, Objects(settings))
            async for stream in replace(selection, updated_before=cutoff).streams(ledger, "Pruning"):
                if not await removal.may_prune(stream):
                    continue
                if dry_run or await removal.delete(stream, "replay prune", only_if_unchanged=True):
                    say(f"{verb} {named(stream.key)}")
                    streams += 1
                    events += stream.sequence
            if not dry_run and not selection.api:
                for tenant in await selection.tenants(ledger):
                    await ledger.forget_receipts(tenant, cutoff)
        say(f"{verb} {count(streams, 'stream')} with {count(events, 'event')}.")

    asyncio.run(run())


def delete_streams(settings: Settings, selection: Selection) -> None:
    async def run() -> None:
        async with configured_ledger(settings, create=False) as ledger:
            removal = remover(ledger, Objects(settings))
            async for stream in selection.streams(ledger, "Deleting"):
                if await removal.delete(stream, "replay delete"):
                    say(f"Deleted {stream.key} with {count(stream.sequence, 'event')}.")

    asyncio.run(run())


def tail_stream(settings: Settings, selection: Selection, after: int, follow: bool) -> None:
    async def run() -> None:
        async with configured_ledger(settings, create=False) as ledger:
            stream = await selection.find(ledger, "/".join(selection.names))
            parts = ledger.follow(stream, after, lambda head: head.listing.closed or not follow)
            async with aclosing(parts):
                async for part in parts:
                    print_lines(part.payloads)

    asyncio.run(run())
