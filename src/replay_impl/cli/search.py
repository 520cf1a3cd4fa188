"""`replay search`. It imports its work when it runs, so that `--help` stays quick."""

from enum import StrEnum
from typing import Annotated

import typer

from replay_impl.cli._flags import Filters, Limit, ListForm, SourceFlags, with_flag_groups
from replay_impl.cli._flags import Status as Status


class Sort(StrEnum):
    time = "time"
    cost = "cost"
    duration = "duration"


_SortBy = Annotated[Sort, typer.Option(help="What comes first: the latest or the highest.")]


@with_flag_groups
def search(
    *, filters: Filters, sort: _SortBy = Sort.time, limit: Limit = 50, form: ListForm, place: SourceFlags
) -> None:
    """Find recordings by the words in them."""
    import asyncio

    from replay_impl.cli._source import open_source
    from replay_impl.cli.search_results import print_csv, print_json, print_text

    printer = {"text": print_text, "json": print_json, "csv": print_csv}[form.chosen()]

    async def run() -> None:
        async with open_source(place) as source:
            await printer(
                source.rows("listRecordings", "recordings", limit, **filters.parameters(), sort=sort)
            )

    asyncio.run(run())
