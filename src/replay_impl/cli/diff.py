"""`replay diff`. It imports its work when it runs, so that `--help` stays quick."""

from typing import Annotated

import typer

from replay_impl.cli._flags import AsJson, SourceFlags, with_flag_groups


@with_flag_groups
def diff(
    *,
    before: Annotated[str, typer.Argument(metavar="A", help="The earlier recording, as API/ID.")],
    after: Annotated[str, typer.Argument(metavar="B", help="The later one.")],
    run_a: Annotated[str | None, typer.Option(help="Only this run of the thread A.")] = None,
    run_b: Annotated[str | None, typer.Option(help="Only this run of the thread B.")] = None,
    as_json: AsJson = False,
    place: SourceFlags,
    ignore: Annotated[
        list[str] | None,
        typer.Option(metavar="REGEX", help="Text that matches is no difference; may be repeated."),
    ] = None,
    ignore_volatile: Annotated[
        bool, typer.Option("--ignore-volatile", help="Times and UUIDs inside texts are no difference.")
    ] = False,
) -> None:
    """Show what differs between two recordings. Exits with 0 if nothing does, 1 if so, and 2 on an error."""
    from replay_impl.cli._source import open_source
    from replay_impl.cli.diff_report import Named, _print_diff_from

    ignoring = {"ignore": ignore, "ignore_volatile": ignore_volatile or None}
    if not _print_diff_from(open_source(place), Named(before, run_a), Named(after, run_b), as_json, ignoring):
        raise typer.Exit(1)
