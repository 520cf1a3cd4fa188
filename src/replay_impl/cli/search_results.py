"""Prints the rows of `replay search` as text, JSON or CSV."""

from collections.abc import AsyncIterator, Callable
from typing import Literal

from replay_contracts import wire
from replay_impl.base.problems import brief
from replay_impl.cli import _tables
from replay_impl.cli.terminal import say

Rows = AsyncIterator[wire.RecordingRow]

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
