"""Prints the rows of `replay search` as text, JSON or CSV."""

import asyncio
import sys
from collections.abc import AsyncIterator, Awaitable, Callable
from typing import TYPE_CHECKING, Literal

from replay_contracts import wire
from replay_impl.base.problems import SetupError, brief
from replay_impl.cli import _tables
from replay_impl.cli._source import PAGE_ROWS as PAGE_ROWS
from replay_impl.cli._tables import FORMULA_STARTS as FORMULA_STARTS
from replay_impl.cli.terminal import say

if TYPE_CHECKING:
    from replay_impl.apis.recordings.filters import SortBy
    from replay_impl.ledger.index.model import Filter
    from replay_impl.settings import Settings

Rows = AsyncIterator[wire.RecordingRow]
Printer = Callable[[Rows], Awaitable[None]]

CSV_COLUMNS: dict[str, Callable[[wire.RecordingRow], str | float | None]] = {
    "api": lambda row: row["api"],
    "id": lambda row: row["id"],
    "run": lambda row: row["run"],
    "name": lambda row: row["name"],
    "status": lambda row: row["status"],
    "started_at": lambda row: row["started_at"],
    "duration_ms": lambda row: row["duration_ms"],
    "tokens": lambda row: row["tokens"],
    "cost_usd": lambda row: row["cost_usd"],
    "estimated_cost_usd": lambda row: row["estimated_cost_usd"],
    "models": lambda row: ", ".join(row["models"]),
    "error": lambda row: row["error"]["message"] if row["error"] else None,
    "sequence": lambda row: _of_hit(row, "sequence"),
    "snippet": lambda row: _of_hit(row, "snippet"),
    **_tables.ABOUT_THE_RUN,
}


async def print_text(rows: Rows) -> None:
    found = 0
    async for row in rows:
        found += 1
        cost = _tables.cost(row["cost_usd"], row["estimated_cost_usd"])
        cells = [
            _tables.name_of(row),
            row["status"],
            _tables.moment(row["started_at"]),
            cost,
            brief(row["name"]),
        ]
        say("  ".join(cell for cell in cells if cell))
        hit, error = row.get("hit"), row["error"]
        if hit:
            say(f"    event {hit['sequence']}, {hit['kind']}: {hit['snippet']}")
        elif error:
            say(f"    event {error['sequence']}, error: {brief(' '.join(error['message'].split()), 200)}")
    if not found:
        say("No recording matches.")


def _of_hit(row: wire.RecordingRow, name: Literal["sequence", "snippet"]) -> str | int | None:
    hit = row.get("hit")
    return hit[name] if hit else None


async def print_json(rows: Rows) -> None:
    await _tables.write_json(rows, "recordings")


async def print_csv(rows: Rows) -> None:
    await _tables.write_csv(rows, CSV_COLUMNS)


def run_search(
    settings: "Settings", wanted: "Filter", sort: "SortBy", limit: int | None, printer: Printer
) -> None:
    """For a program that has the index's own filter. The command asks the list's route."""
    from replay_impl.apis.ledger.opening import configured_ledger
    from replay_impl.apis.recordings.api import open_catalogue
    from replay_impl.apis.recordings.catalogue import NO_INDEX
    from replay_impl.apis.recordings.filters import page_of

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
