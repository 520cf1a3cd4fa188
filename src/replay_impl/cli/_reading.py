"""The flags of the commands that answer questions. Each imports its work when it runs."""

import math
from collections.abc import Awaitable, Callable
from enum import StrEnum
from importlib.util import find_spec
from typing import TYPE_CHECKING, Annotated

import typer

from replay_impl.base.problems import SetupError
from replay_impl.cli._flags import AsJson, Filters, Limit, ListForm, Recording, SourceFlags, with_flag_groups
from replay_impl.cli.search import Sort

if TYPE_CHECKING:
    from replay_impl.cli._source import Source

app = typer.Typer()

Run = Annotated[str | None, typer.Option(help="Only this run of a thread.")]


class SoughtKind(StrEnum):
    step = "step"
    agent = "agent"
    model = "model"
    tool = "tool"
    approval = "approval"
    error = "error"


def _with_source(place: SourceFlags, work: "Callable[[Source], Awaitable[None]]") -> None:
    import asyncio

    from replay_impl.cli._source import open_source

    async def run() -> None:
        async with open_source(place) as source:
            await work(source)

    asyncio.run(run())


@app.command()
@with_flag_groups
def show(
    *,
    recording: Recording,
    step: Annotated[int | None, typer.Option(min=0, help="Print this step in full, and no other.")] = None,
    run: Run = None,
    as_json: AsJson = False,
    place: SourceFlags,
) -> None:
    """Print a recording's tree of steps and the step that made it fail, or one step in full."""
    from replay_impl.cli._outline import print_outline, print_step

    if step is None:
        _with_source(place, lambda source: print_outline(source, recording, run, as_json))
    else:
        _with_source(place, lambda source: print_step(source, recording, step, as_json))


@app.command()
@with_flag_groups
def stats(
    *,
    filters: Filters,
    group_by: Annotated[
        str | None, typer.Option(help="An attribute, such as release; or name, model, user or status.")
    ] = None,
    form: ListForm,
    place: SourceFlags,
) -> None:
    """Sum up runs, failures, tokens, cost and time."""
    from replay_impl.cli._answers import print_stats

    chosen = form.chosen()
    _with_source(place, lambda source: print_stats(source, filters.parameters(), group_by, chosen))


@app.command()
@with_flag_groups
def failures(
    *,
    filters: Filters,
    limit: Annotated[int, typer.Option(min=1, max=200, help="The most failures.")] = 50,
    form: ListForm,
    place: SourceFlags,
) -> None:
    """Group failed runs by their cause, commonest first."""
    from replay_impl.cli._answers import print_failures

    chosen = form.chosen()
    _with_source(place, lambda source: print_failures(source, filters.parameters(), limit, chosen))


@app.command()
@with_flag_groups
def steps(
    *,
    filters: Filters,
    kind: Annotated[SoughtKind | None, typer.Option(help="Only steps of this kind.")] = None,
    step_name: Annotated[str | None, typer.Option(help="Only steps of this exact name.")] = None,
    step_status: Annotated[str | None, typer.Option(help="Only steps in this state, such as failed.")] = None,
    min_duration_ms: Annotated[int | None, typer.Option(min=0, help="Only steps that took so long.")] = None,
    sort: Annotated[Sort, typer.Option(help="What comes first: the latest or the highest.")] = Sort.time,
    limit: Limit = 50,
    form: ListForm,
    place: SourceFlags,
) -> None:
    """Find steps across runs. The filters of `replay search` choose the runs."""
    from replay_impl.cli._answers import print_steps

    chosen = form.chosen()
    query = filters.parameters()
    query.update(kind=kind, step_name=step_name, step_status=step_status)
    query.update(min_duration_ms=min_duration_ms, sort=sort)
    _with_source(place, lambda source: print_steps(source, query, limit, chosen))


@app.command()
@with_flag_groups
def score(
    *,
    recording: Recording,
    name: Annotated[str | None, typer.Argument(help="Such as helpful.", show_default="list them")] = None,
    value: Annotated[float | None, typer.Option(help="The score as a number.")] = None,
    label: Annotated[str | None, typer.Option(help="The score as a word, such as no.")] = None,
    comment: Annotated[str | None, typer.Option(help="Why.")] = None,
    step: Annotated[int | None, typer.Option(min=0, help="The step that it is about.")] = None,
    run: Annotated[str | None, typer.Option(help="The run of a thread that it is about.")] = None,
    form: ListForm,
    place: SourceFlags,
) -> None:
    """Score a recording, or with no NAME list its scores."""
    from replay_impl.cli._answers import print_scores

    fields = {"name": name, "value": value, "label": label, "comment": comment, "step": step, "run": run}
    new = {field: given for field, given in fields.items() if given is not None}
    if new and (name is None or (value is None and label is None)):
        raise SetupError("A score needs a NAME, and --value or --label.")
    if value is not None and not math.isfinite(value):
        raise SetupError("--value must be a finite number.")
    chosen = form.chosen()
    _with_source(place, lambda source: print_scores(source, recording, new, chosen))


@app.command()
@with_flag_groups
def mcp(*, place: SourceFlags) -> None:
    """Let a coding agent read recordings: an MCP server on standard input and output."""
    if not find_spec("mcp"):
        raise SetupError("`replay mcp` needs the extra: pip install 'replay-impl[mcp]'")
    from replay_impl.cli._mcp import serve_stdio

    _with_source(place, serve_stdio)
