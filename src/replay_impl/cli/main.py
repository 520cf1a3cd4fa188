"""The commands and their flags. Each imports its work when it runs, so that `--help` stays quick."""

import sys
from typing import Annotated

import typer

from replay_contract_tools import cli as contracts
from replay_impl import __version__
from replay_impl.auth.principal import LOCAL_TENANT, LOCAL_USER, SCOPES
from replay_impl.base.problems import Problem, SetupError
from replay_impl.cli import _reading, keys, upkeep
from replay_impl.cli._play import add_play
from replay_impl.cli.diff import diff
from replay_impl.cli.manual import docs
from replay_impl.cli.options import (
    DatabaseUrl,
    DataDir,
    EventApi,
    EventFiles,
    Host,
    OptionalTenant,
    Port,
    Role,
    Tenant,
    User,
    duration,
    settings_from,
)
from replay_impl.cli.sdk import sdk
from replay_impl.cli.search import search
from replay_impl.cli.stream_commands import delete, export, prune, tail, verify
from replay_impl.cli.terminal import complain, remarking_if_made

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False)
app.add_typer(_reading.app)
app.add_typer(upkeep.app)
app.add_typer(keys.app, name="key")
app.add_typer(contracts.app, name="contracts")


def _show_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


@app.callback()
def replay(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Record what agents and workflows did, and play it back exactly.

    Every setting is an environment variable, REPLAY_<NAME>; `replay docs settings` lists them.
    """


@app.command()
def serve(
    host: Host = None,
    port: Port = None,
    workers: Annotated[int | None, typer.Option(help="Processes; PostgreSQL only.", show_default="1")] = None,
    jobs: Annotated[
        bool | None, typer.Option(help="Execute runs and builds here.", show_default="jobs")
    ] = None,
    data_dir: DataDir = None,
    database_url: DatabaseUrl = None,
    grpc_port: Annotated[int | None, typer.Option(help="Also take OTLP over gRPC, usually on 4317.")] = None,
) -> None:
    """Serve the APIs."""
    from replay_impl.cli.serve import run_server

    run_server(
        settings_from(
            host=host,
            port=port,
            grpc_port=grpc_port,
            workers=workers,
            jobs=jobs,
            data_dir=data_dir,
            database_url=database_url,
        )
    )


@app.command()
def worker(
    max_jobs: Annotated[int | None, typer.Option(help="Jobs at a time.", show_default="4")] = None,
    data_dir: DataDir = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Execute the runs and builds that servers queue in PostgreSQL."""
    from replay_impl.cli.serve import run_worker

    run_worker(settings_from(jobs=True, max_jobs=max_jobs, data_dir=data_dir, database_url=database_url))


@app.command()
def demo(
    host: Host = None, port: Port = None, data_dir: DataDir = None, database_url: DatabaseUrl = None
) -> None:
    """Serve with example data, and print a token and what to try."""
    from replay_impl.cli.demo import run_demo

    run_demo(settings_from(host=host, port=port, data_dir=data_dir, database_url=database_url))


@app.command()
def token(
    tenant: Tenant = LOCAL_TENANT,
    user: User = LOCAL_USER,
    role: Annotated[Role, typer.Option(help="The user's role in the tenant.")] = Role.owner,
    scope: Annotated[
        list[str] | None, typer.Option(help="A scope; may be repeated.", show_default="all")
    ] = None,
    ttl: Annotated[
        float, typer.Option(parser=duration, metavar="DURATION", help="How long it is good for.")
    ] = "24h",  # type: ignore[assignment]
    data_dir: DataDir = None,
) -> None:
    """Print a JWT that is signed with the local key."""
    from replay_impl.auth.signing import load_key
    from replay_impl.auth.tokens import issue_token

    settings = settings_from(data_dir=data_dir)
    if settings.oidc_issuer:
        raise SetupError("With REPLAY_OIDC_ISSUER set, the server takes only that issuer's tokens.")
    scopes = SCOPES if scope is None else " ".join(scope).replace(",", " ").split()
    with remarking_if_made(settings.data_dir):
        print(issue_token(load_key(settings), tenant=tenant, user=user, role=role, scopes=scopes, ttl=ttl))


@app.command("import")
def import_(
    files: EventFiles = None,
    id_: Annotated[
        str | None,
        typer.Option("--id", help="The stream's id.", show_default="the events' own, else the file's name"),
    ] = None,
    api: EventApi = None,
    workspace: Annotated[str | None, typer.Option(help="For run events that name no workspace.")] = None,
    configuration: Annotated[str | None, typer.Option(help="For run events that name none.")] = None,
    conversation: Annotated[str | None, typer.Option(help="For workflow frames that name none.")] = None,
    tenant: OptionalTenant = None,
    user: User = LOCAL_USER,
    data_dir: DataDir = None,
    database_url: DatabaseUrl = None,
    append: Annotated[
        bool, typer.Option("--append", help="Store every event, also those that look like stored ones.")
    ] = False,
    skip_repeats: Annotated[
        bool, typer.Option("--skip-repeats", help="Leave out the first events if they equal stored ones.")
    ] = False,
) -> None:
    """Record the events in files, or restore exports. What is stored already is not stored again."""
    from replay_impl.cli.importing import Target, import_files
    from replay_impl.cli.inputs import or_standard_input
    from replay_impl.recording.overlap import Repeats

    if append and skip_repeats:
        raise SetupError("Pass --append or --skip-repeats, not both.")
    repeats = Repeats.ASK
    if append:
        repeats = Repeats.APPEND
    elif skip_repeats:
        repeats = Repeats.SKIP
    settings = settings_from(data_dir=data_dir, database_url=database_url)
    target = Target(id_, api, tenant, user, workspace, configuration, conversation, repeats)
    with remarking_if_made(settings.data_dir):
        status = import_files(settings, or_standard_input(files), target)
    raise typer.Exit(status)


@app.command()
def validate(files: EventFiles = None, api: EventApi = None) -> None:
    """Check files of events against the schemas, with no server and no database."""
    from replay_impl.cli.inputs import or_standard_input
    from replay_impl.cli.validate import validate_files

    raise typer.Exit(validate_files(settings_from(), or_standard_input(files), api))


for command in (export, verify, prune, delete, tail, search, diff, sdk, docs):
    app.command()(command)
add_play(app)


def main() -> None:
    try:
        app(prog_name="replay")
    except Exception as error:
        from replay_impl.ledger import LedgerError

        if not isinstance(error, SetupError | Problem | LedgerError | OSError):
            raise
        complain(str(error))
        sys.exit(2)
