"""Where bytes are kept, and the default place: a folder."""

import asyncio
import os
from collections.abc import AsyncGenerator, AsyncIterator
from pathlib import Path
from typing import IO, Protocol

CHUNK_BYTES = 256 * 1024


class Blobs(Protocol):
    """A missing key raises `FileNotFoundError`, and any other failure an `OSError`."""

    bucket: str

    async def put(self, key: str, chunks: AsyncIterator[bytes]) -> None:
        """Durable on return. If the chunks fail, nothing is kept."""

    async def get(self, key: str) -> AsyncIterator[bytes]: ...

    async def delete(self, key: str) -> None:
        """A missing key is no error."""


class LocalBlobs:
    bucket = "replay"

    def __init__(self, root: Path) -> None:
        self._root = root

    async def put(self, key: str, chunks: AsyncIterator[bytes]) -> None:
        target = self._root / key
        draft = target.with_name(f".{target.name}.part")
        target.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                async for chunk in chunks:
                    await asyncio.to_thread(file.write, chunk)
                await asyncio.to_thread(_publish, file, target)
        finally:
            draft.unlink(missing_ok=True)

    async def get(self, key: str) -> AsyncIterator[bytes]:
        (path := self._root / key).stat()
        return read_file(path)

    async def delete(self, key: str) -> None:
        await asyncio.to_thread((self._root / key).unlink, missing_ok=True)


def _publish(file: IO[bytes], target: Path) -> None:
    file.flush()
    os.fsync(file.fileno())
    os.replace(file.name, target)
    folder = os.open(target.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


async def read_file(path: Path) -> AsyncGenerator[bytes, None]:
    with path.open("rb") as file:
        while chunk := await asyncio.to_thread(file.read, CHUNK_BYTES):
            yield chunk
