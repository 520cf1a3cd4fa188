"""`replay play`. It imports its work when it runs, so that `--help` stays quick."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from replay_impl.base.problems import SetupError
from replay_impl.cli._flags import SourceFlags, Url
from replay_impl.cli.options import DatabaseUrl, DataDir, OptionalTenant


class _Pace(StrEnum):
    instant = "instant"
    recorded = "recorded"


class _WithCommand(TyperCommand):
    """The parser would drop the `--`, and take the command's words for recordings."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        end = args.index("--") if "--" in args else len(args)
        ctx.meta["command"] = args[end + 1 :]
        return super().parse_args(ctx, args[:end])

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [*super().collect_usage_pieces(ctx), "-- COMMAND..."]


def add_play(app: typer.Typer) -> None:
    app.command("play", cls=_WithCommand)(_play)


def _play(
    context: typer.Context,
    recordings: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="RECORDING...", help="A file from `replay export`, or API/ID.", show_default=False
        ),
    ] = None,
    conversation: Annotated[
        str | None,
        typer.Option(metavar="ID", help="Every recording of this conversation, in order of start."),
    ] = None,
    check: Annotated[bool, typer.Option("--check", help="Play nothing; say what can be played.")] = False,
    ignore: Annotated[
        list[str] | None, typer.Option(metavar="REGEX", help="More text that may differ; may be repeated.")
    ] = None,
    allow: Annotated[
        list[str] | None,
        typer.Option(metavar="PART", help="Let this differ: system, tools, model, schema or media."),
    ] = None,
    pin: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Write this play's requests if FILE is absent; else hold it to them."
        ),
    ] = None,
    live_from: Annotated[
        str | None, typer.Option(metavar="STEP|divergence", help="From there on, forward to the provider.")
    ] = None,
    max_live_calls: Annotated[int, typer.Option(metavar="N", min=0, help="The most calls to forward.")] = 10,
    live_tools: Annotated[
        bool,
        typer.Option(
            "--live-tools", help="Once live, really run a wrapped tool that has no recorded result."
        ),
    ] = False,
    record: Annotated[bool, typer.Option("--record", help="Leave the command's trace export on.")] = False,
    serve: Annotated[
        bool,
        typer.Option("--serve", help="Run no command; print the variables, and serve until interrupted."),
    ] = False,
    pace: Annotated[
        _Pace, typer.Option(help="How fast the AG-UI endpoint of --serve answers.")
    ] = _Pace.instant,
    json_file: Annotated[
        Path | None, typer.Option("--json", metavar="FILE", help="Write the report here too.")
    ] = None,
    tenant: OptionalTenant = None,
    data_dir: DataDir = None,
    database_url: DatabaseUrl = None,
    url: Url = None,
) -> None:
    """Run a command again, and answer its model calls from a recording. Its tools really run.

    Exits with 0 if all matched, 1 if it diverged, 2 if it cannot be played, 3 if only the command failed.
    """
    from replay_impl.cli._playing import PlayOptions, run_play

    command: list[str] = context.meta["command"]
    if not recordings and conversation is None:
        raise SetupError("Name a recording, as a file from `replay export` or as API/ID.")
    if serve and command:
        raise SetupError("--serve runs no command. Drop one of them.")
    if not (command or serve or check):
        raise SetupError("Put the command to run after --, or pass --check or --serve.")
    if json_file and not json_file.parent.is_dir():
        raise SetupError(f"There is no folder {json_file.parent} to write {json_file.name} in.")
    place = SourceFlags(tenant, data_dir, database_url, url)
    options = PlayOptions(
        command=command,
        check=check,
        ignore=ignore or [],
        allow=[part for listed in allow or [] for part in listed.split(",")],
        pin=pin,
        live_from=live_from,
        max_live_calls=max_live_calls,
        live_tools=live_tools,
        record=record,
        passes_token=record or not place.server_url(),
        is_paced=pace is _Pace.recorded,
        json_file=json_file,
    )
    raise typer.Exit(run_play(place, recordings or [], conversation, options))
