"""Writes stored bytes to a file or a terminal."""

import os
import re
import sys
import tempfile
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from replay_impl.base import lines
from replay_impl.base.problems import SetupError

_C1_CONTROLS = re.compile(rb"\x7f|\xc2[\x80-\x9f]")


async def write_chunks(chunks: AsyncIterator[bytes], output: Path | None) -> None:
    with _destination(output) as file:
        async for chunk in chunks:
            file.write(_safe_for(file, chunk))


def print_lines(events: Sequence[bytes]) -> None:
    if events:
        sys.stdout.buffer.write(_safe_for(sys.stdout.buffer, lines.join(b"\n", events) + b"\n"))
        sys.stdout.buffer.flush()


def _safe_for(file: IO[bytes], text: bytes) -> bytes:
    """JSON escapes the C0 controls, but not the others that a terminal obeys."""
    if not file.isatty():
        return text
    return _C1_CONTROLS.sub(lambda control: b"\\u%04x" % ord(control[0].decode()), text)


@contextmanager
def _destination(output: Path | None) -> Iterator[IO[bytes]]:
    """A file appears only when it is whole, so that a failed export cannot replace a good one."""
    if output is None or str(output) == "-":
        yield sys.stdout.buffer
    elif output.exists() and not output.is_file():
        with output.open("wb") as device:
            yield device
    else:
        if not output.parent.is_dir():
            raise SetupError(f"There is no folder {output.parent} to write {output.name} in.")
        draft = tempfile.NamedTemporaryFile(dir=output.parent, prefix=".export-", delete=False)  # noqa: SIM115
        try:
            with draft:
                yield draft
                draft.flush()
                os.fsync(draft.fileno())
            os.replace(draft.name, output)
        finally:
            Path(draft.name).unlink(missing_ok=True)
