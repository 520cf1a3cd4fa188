"""Released names that Replay no longer uses, from all its layers. Their old paths lead here."""

import asyncio
import sys
from collections.abc import AsyncIterable, Awaitable, Callable, Mapping, Sequence
from typing import Any, TypeVar, cast

from replay_contracts import wire
from replay_impl.apis.ledger.opening import configured_ledger
from replay_impl.apis.recordings.api import open_catalogue
from replay_impl.apis.recordings.catalogue import NO_INDEX
from replay_impl.apis.recordings.filters import SortBy, page_of
from replay_impl.apis.traces.otlp.masking import mask_part
from replay_impl.base import jsontext, lines
from replay_impl.base.problems import Problem, SetupError
from replay_impl.cli._local import open_local
from replay_impl.cli._source import PAGE_ROWS
from replay_impl.cli.diff_report import Named, _print_diff_from
from replay_impl.cli.search_results import Rows
from replay_impl.ledger import Ledger
from replay_impl.ledger.index.model import Filter
from replay_impl.recording.events import _id_check
from replay_impl.recording.masks import Mask
from replay_impl.recording.restore import Lines, Restorer, Stored
from replay_impl.server.responses import Chunks
from replay_impl.settings import Settings

T = TypeVar("T")
Printer = Callable[[Rows], Awaitable[None]]

CHECKPOINT_EVENTS = 2000
MAX_RATIO = 1032
"""Deflate cannot shrink anything further."""


def open_object(fields: Mapping[str, Any], last_key: str) -> bytes:
    """The start of an object, up to the colon after its last key; the caller streams the rest."""
    return jsontext.dumps({**fields, last_key: 0})[:-2]


def slot(kind: type[T], pattern: bytes) -> T:
    """A place for a value of this type, in a literal that `encode` turns into a `%` template."""
    return cast("T", jsontext.Raw(pattern))


async def json_array(opening: bytes, groups: AsyncIterable[Sequence[bytes]], closing: bytes) -> Chunks:
    """`opening`, an array of the groups' encoded items, and `closing`."""
    pending, separator = opening + b"[", b""
    async for items in groups:
        if items:
            yield b"".join((pending, separator, lines.join(b",", items)))
            pending, separator = b"", b","
    yield pending + b"]" + closing


def require_id(name: str, settings: Settings) -> None:
    if violation := _id_check().violation(name):
        raise Problem(400, "invalid_id", f"The id {violation.reason}.")
    if len(name) > settings.max_id_length:
        raise Problem(400, "invalid_id", f"The id is longer than the limit of {settings.max_id_length}.")


async def restore(
    ledger: Ledger, lines: Lines, on_stored: Callable[[int, int], None], tenant: str | None = None
) -> list[Stored]:
    """Restore streams with the listings and marks that the file has."""
    return await Restorer(ledger, on_stored, tenant).run(lines)


def mask_span(mask: Mask, span: wire.OtlpSpan) -> None:
    mask_part(mask, span)


def mask_log_record(mask: Mask, record: wire.OtlpLogRecord) -> None:
    mask_part(mask, record)


def mask_attributes(mask: Mask, owner: wire.OtlpAttributed) -> None:
    mask_part(mask, {"attributes": owner.get("attributes", [])})


def print_diff(settings: Settings, tenant: str, before: Named, after: Named, *, as_json: bool) -> bool:
    """Returns whether the two are the same."""
    return _print_diff_from(open_local(settings, tenant), before, after, as_json, {})


def run_search(settings: Settings, wanted: Filter, sort: SortBy, limit: int | None, printer: Printer) -> None:
    """For a program that has the index's own filter. The command asks the list's route."""

    async def rows() -> Rows:
        async with configured_ledger(settings, create=False) as ledger:
            catalogue = open_catalogue(ledger, settings)
            if catalogue is None:
                raise SetupError(NO_INDEX)
            await catalogue.indexer.catch_up(wanted.tenant)
            left, after = limit or sys.maxsize, None
            while left:
                page, after = await catalogue.page(wanted, page_of(sort, "desc", min(left, PAGE_ROWS), after))
                for row in page:
                    yield row
                left = 0 if after is None else left - len(page)

    async def run() -> None:
        await printer(rows())

    asyncio.run(run())
