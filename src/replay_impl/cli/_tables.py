"""Prints rows as a table, as CSV or as JSON."""

import csv
import json
import sys
from collections.abc import AsyncIterator, Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from replay_contracts import wire
from replay_impl.cli.terminal import printable

Row = TypeVar("Row")
Cell = str | float | None
Columns = Mapping[str, Callable[[Row], Cell]]

# A spreadsheet runs a cell that starts with one of these, in its narrow or its wide form.
FORMULA_STARTS = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")
# What every list of runs, or of things in runs, says about the run. An older server has only the first two.
ABOUT_THE_RUN: Columns[wire.RecordingRow] = {
    "user": lambda row: row["user"],
    "conversation": lambda row: row["conversation"],
    "question": lambda row: row.get("question"),
    "attributes": lambda row: json.dumps(row.get("attributes", {})),
}


def through(part: Callable[[Row], Any], columns: Columns[Any]) -> Columns[Row]:
    """The columns of a part of the row."""

    def reading(read: Callable[[Any], Cell]) -> Callable[[Row], Cell]:
        return lambda row: read(part(row))

    return {name: reading(read) for name, read in columns.items()}


async def each_of(rows: Iterable[Row]) -> AsyncIterator[Row]:
    for row in rows:
        yield row


async def write_csv(rows: AsyncIterator[Row], columns: Columns[Row]) -> None:
    # With every text in quotes, a spreadsheet that splits at `;` cannot start a cell inside one.
    writer = csv.writer(sys.stdout, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    row = await anext(rows, None)  # A refusal comes before anything is printed.
    print(",".join(columns))
    while row is not None:
        cells = [read(row) for read in columns.values()]
        writer.writerow([_as_text(cell) if isinstance(cell, str) else cell for cell in cells])
        row = await anext(rows, None)


def _as_text(cell: str) -> str:
    line = one_line(cell)
    return f"'{line}" if line.startswith(FORMULA_STARTS) else line


async def write_json(rows: AsyncIterator[object], field: str) -> None:
    """In ASCII, so that no recorded character reaches a terminal as a control code."""
    row, separator = await anext(rows, None), ""
    print(f'{{"{field}": [', end="")
    while row is not None:
        print(separator, json.dumps(row), sep="\n", end="")
        row, separator = await anext(rows, None), ","
    print("\n]}")


def write_table(rows: Sequence[Row], columns: Columns[Row], right: Sequence[str] = ()) -> None:
    """`right` names the columns of amounts."""
    cells = [[read(row) for read in columns.values()] for row in rows]
    lines = [list(columns), *(["" if cell is None else one_line(str(cell)) for cell in row] for row in cells)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        padded = (
            text.rjust(width) if name in right else text.ljust(width)
            for name, text, width in zip(columns, line, widths, strict=True)
        )
        print("  ".join(padded).rstrip())


def one_line(text: str) -> str:
    return printable(" ".join(text.split()))


def moment(time: str) -> str:
    return time[:19].replace("T", " ")


def duration(milliseconds: int | None) -> str:
    if milliseconds is None:
        return ""
    return f"{milliseconds} ms" if milliseconds < 1000 else f"{milliseconds / 1000:,.1f} s"


def cost(recorded: float | None, estimated: float | None) -> str:
    if estimated:
        return f"about {_dollars(estimated + (recorded or 0))}"
    return "" if recorded is None else _dollars(recorded)


def _dollars(amount: float) -> str:
    """Four decimals, and more for an amount that would show as nothing."""
    if 0 < amount < 0.00005:
        return f"${amount:.12f}".rstrip("0")
    return f"${amount:.4f}"


def name_of(row: wire.RecordingRow) -> str:
    return f"{row['api']}/{row['id']}" + (f" run {row['run']}" if row["run"] else "")
