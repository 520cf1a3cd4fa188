"""Groups of flags that the reading commands share: where to read, which recordings, and in what form."""

import dataclasses
import inspect
import os
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from datetime import UTC, datetime, timedelta
from enum import StrEnum
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from replay_impl.base.problems import SetupError
from replay_impl.cli.options import AnyApi, DatabaseUrl, DataDir, OptionalTenant, age, settings_from

if TYPE_CHECKING:
    from replay_impl.settings import Settings

Url = Annotated[
    str | None,
    typer.Option(
        help="Ask this server, with REPLAY_TOKEN.", show_default="REPLAY_SERVER_URL, else the ledger"
    ),
]
Limit = Annotated[int, typer.Option(min=0, help="The most rows; 0 for all.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, as the API gives it.")]
Recording = Annotated[str, typer.Argument(metavar="API/ID", help="The recording.")]


class Status(StrEnum):
    pending = "pending"
    running = "running"
    waiting = "waiting"
    paused = "paused"
    completed = "completed"
    failed = "failed"
    cancelled = "cancelled"


@dataclass(frozen=True)
class SourceFlags:
    tenant: OptionalTenant = None
    data_dir: DataDir = None
    database_url: DatabaseUrl = None
    url: Url = None

    def server_url(self) -> str | None:
        """A flag that names a ledger wins over the variable that names a server."""
        names_a_ledger = self.data_dir or self.database_url
        if self.url and names_a_ledger:
            raise SetupError("--url asks a server; drop --data-dir and --database-url, or drop --url.")
        return None if names_a_ledger else self.url or os.environ.get("REPLAY_SERVER_URL") or None

    def settings(self) -> "Settings":
        return settings_from(data_dir=self.data_dir, database_url=self.database_url)


@dataclass(frozen=True)
class Filters:
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="[WORDS]...", help='Words, prefix* or "a phrase".', show_default="all"),
    ] = None
    api: AnyApi = None
    status: Annotated[list[Status] | None, typer.Option(help="Only this status; may be repeated.")] = None
    since: Annotated[
        float | None,
        typer.Option(parser=age, metavar="DURATION", help="Only what started in the last 12h, 7d..."),
    ] = None
    name: Annotated[str | None, typer.Option(help="Only this exact name.")] = None
    model: Annotated[str | None, typer.Option(help="Only what used this model.")] = None
    tool: Annotated[str | None, typer.Option(help="Only what called this tool.")] = None
    conversation: Annotated[str | None, typer.Option(help="Only this conversation.")] = None
    user: Annotated[str | None, typer.Option(help="Only this user's.")] = None
    _: KW_ONLY  # So they come last, and `search` keeps the order of its other parameters.
    attribute: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="Only with this attribute; may be repeated."),
    ] = None
    score: Annotated[
        list[str] | None, typer.Option(metavar="NAME[=VALUE]", help="Only with this score; may be repeated.")
    ] = None
    failure: Annotated[str | None, typer.Option(metavar="ID", help="Only this one of `replay failures`.")] = (
        None
    )

    def parameters(self) -> dict[str, Any]:
        """As the list of recordings takes them."""
        given = dataclasses.asdict(self)
        del given["words"], given["since"]
        given["q"] = " ".join(self.words or ()) or None
        if self.since is not None:
            now = datetime.now(UTC)
            given["start_time"] = (now - timedelta(seconds=min(self.since, now.timestamp()))).isoformat()
        return given


@dataclass(frozen=True)
class ListForm:
    as_json: AsJson = False
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV, for a spreadsheet or a data frame.")] = (
        False
    )

    def chosen(self) -> Literal["text", "json", "csv"]:
        if self.as_json and self.as_csv:
            raise typer.BadParameter("give --json or --csv, not both")
        if self.as_json:
            return "json"
        return "csv" if self.as_csv else "text"


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Typer knows no groups of flags. It sees the fields of each dataclass in place of its parameter."""
    groups = {}
    flat: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation) and isinstance(parameter.annotation, type):
            groups[name] = parameter.annotation
            flat += inspect.signature(parameter.annotation).parameters.values()
        else:
            flat.append(parameter.replace(kind=parameter.POSITIONAL_OR_KEYWORD))
    signature = inspect.Signature(sorted(flat, key=lambda parameter: parameter.kind))

    @wraps(command)
    def run(*positional: Any, **keywords: Any) -> None:
        given = signature.bind(*positional, **keywords).arguments
        for name, group in groups.items():
            fields = [field.name for field in dataclasses.fields(group) if field.name in given]
            given[name] = group(**{field: given.pop(field) for field in fields})
        command(**given)

    run.__signature__ = signature  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run
