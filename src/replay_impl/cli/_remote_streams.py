"""`replay export` and `replay tail`, from a server."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from pathlib import Path

from replay_impl.cli._output import print_lines, write_chunks
from replay_impl.cli._remote import open_remote
from replay_impl.cli._source import Source, ids_of


def export_from(url: str, tenant: str | None, names: Sequence[str], output: Path | None) -> None:
    async def run() -> None:
        async with open_remote(url, tenant) as source:
            for name in names:  # If one is absent, nothing is written.
                await source.ask("getStream", **ids_of(name))
            await write_chunks(_whole_lines(source, names), output)

    asyncio.run(run())


async def _whole_lines(source: Source, names: Sequence[str]) -> AsyncIterator[bytes]:
    """A control code that is cut in two would not be escaped for a terminal."""
    rest = bytearray()
    for name in names:
        async for chunk in source.export(name):
            lines, newline, begun = chunk.rpartition(b"\n")
            if newline:
                yield bytes(rest) + lines + newline
                rest.clear()
            rest += begun


def tail_from(url: str, tenant: str | None, name: str, after: int, follow: bool) -> None:
    async def run() -> None:
        async with open_remote(url, tenant) as source:
            async for events in source.events(name, after, follow):
                print_lines(events)

    asyncio.run(run())
