"""The flags of the commands that read or delete streams. Each imports its work when it runs."""

import os
from pathlib import Path
from typing import Annotated

import typer

from replay_impl.auth.principal import LOCAL_TENANT
from replay_impl.base.problems import SetupError
from replay_impl.cli._flags import SourceFlags, Url
from replay_impl.cli.options import (
    AnyApi,
    AnyTenant,
    Api,
    DatabaseUrl,
    DataDir,
    DryRun,
    OptionalTenant,
    Output,
    StreamNames,
    Tenant,
    age,
    settings_from,
)


def export(
    streams: StreamNames = None,
    output: Output = None,
    api: AnyApi = None,
    tenant: AnyTenant = None,
    data_dir: DataDir = None,
    database_url: DatabaseUrl = None,
    complete: Annotated[bool, typer.Option("--complete", help="Add the objects and the tombstones.")] = False,
    url: Url = None,
) -> None:
    """Write streams as NDJSON with their hashes: a backup, or a move to another database.

    A server gives only streams that are named. With no name, REPLAY_SERVER_URL has no effect.
    """
    if url and (complete or not streams):
        raise SetupError("A server exports only named streams. Make a backup where its database is.")
    if streams and not complete and (server := SourceFlags(tenant, data_dir, database_url, url).server_url()):
        from replay_impl.cli._remote import export_from

        return export_from(server, tenant, [_with_api(name, api) for name in streams], output)
    from replay_impl.cli.streams import Selection, export_streams

    settings = settings_from(data_dir=data_dir, database_url=database_url)
    return export_streams(settings, Selection(tenant, api, streams or ()), output, complete)


def _with_api(name: str, api: Api | None) -> str:
    return f"{api}/{name}" if api and name.partition("/")[0] not in Api.__members__ else name


def verify(
    files: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FILE|API/ID]...", help="Exports, or streams.", show_default="the ledger"),
    ] = None,
    api: AnyApi = None,
    tenant: AnyTenant = None,
    data_dir: DataDir = None,
    database_url: DatabaseUrl = None,
    against: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A checkpoint to compare the ledger with.")
    ] = None,
) -> None:
    """Recompute every hash chain and all derived data. Exits with 1 and names what does not hold."""
    from replay_impl.cli.streams import Selection
    from replay_impl.cli.verify import verify_files, verify_ledger

    settings = settings_from(data_dir=data_dir, database_url=database_url)
    names = [str(name) for name in files or ()]
    if all(_names_a_stream(name) for name in names):
        raise typer.Exit(verify_ledger(settings, Selection(tenant, api, names), against))
    if against:
        raise SetupError("--against checks the ledger, and not an export; import the export first.")
    raise typer.Exit(verify_files(settings, [Path(name) for name in names]))


def _names_a_stream(name: str) -> bool:
    api, _, stream_id = name.partition("/")
    return api in Api.__members__ and bool(stream_id) and not os.path.isfile(name)


def prune(
    older_than: Annotated[
        float,
        typer.Option(parser=age, metavar="DURATION", help="The age of a stream's last event, such as 90d."),
    ],
    dry_run: DryRun = False,
    api: AnyApi = None,
    tenant: AnyTenant = None,
    data_dir: DataDir = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Delete the streams that nothing was added to for a time."""
    from replay_impl.cli.streams import Selection, prune_streams

    settings = settings_from(data_dir=data_dir, database_url=database_url)
    prune_streams(settings, Selection(tenant, api), older_than, dry_run)


def delete(
    streams: Annotated[list[str], typer.Argument(metavar="API/ID...")],
    tenant: Tenant = LOCAL_TENANT,
    data_dir: DataDir = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Delete streams, and keep a tombstone of each."""
    from replay_impl.cli.streams import Selection, delete_streams

    settings = settings_from(data_dir=data_dir, database_url=database_url)
    delete_streams(settings, Selection(tenant, names=streams))


def tail(
    stream: Annotated[list[str], typer.Argument(metavar="API/ID")],
    after: Annotated[int, typer.Option(min=0, help="Start after this sequence.")] = 0,
    follow: Annotated[bool, typer.Option(help="Wait for more until the stream is closed.")] = True,
    tenant: OptionalTenant = None,
    data_dir: DataDir = None,
    database_url: DatabaseUrl = None,
    url: Url = None,
) -> None:
    """Print a stream's events as NDJSON, and then new ones as they come."""
    if server := SourceFlags(tenant, data_dir, database_url, url).server_url():
        from replay_impl.cli._remote import tail_from

        return tail_from(server, tenant, "/".join(stream), after, follow)
    from replay_impl.cli.streams import Selection, tail_stream

    settings = settings_from(data_dir=data_dir, database_url=database_url)
    return tail_stream(settings, Selection(tenant, names=stream), after, follow)
