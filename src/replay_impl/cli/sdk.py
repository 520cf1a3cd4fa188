"""`replay sdk`. It imports its work when it runs, so that `--help` stays quick."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from replay_impl.cli.terminal import complain, say


class Language(StrEnum):
    python = "python"
    typescript = "typescript"


def sdk(
    language: Annotated[Language, typer.Argument(help="The SDK's language.")],
    out: Annotated[Path, typer.Argument(help="A new folder, or one that this command wrote.")],
    api: Annotated[
        list[str] | None, typer.Option(help="Only this API; may be repeated.", show_default="all")
    ] = None,
    contracts: Annotated[
        Path | None,
        typer.Option(help="A folder of your own contracts, or one OpenAPI file.", show_default="Replay's"),
    ] = None,
    package: Annotated[
        str, typer.Option(help="The package's name. That of shop_client has the class Shop.")
    ] = "replay_client",
) -> None:
    """Generate an installable, typed client package. `replay docs sdks` shows how to use it."""
    from replay_impl.sdkgen.build import build
    from replay_impl.sdkgen.sources import SdkError

    try:
        for line in build(language, out, api or (), contracts=contracts, package=package).splitlines():
            say(line)
    except SdkError as error:
        for line in filter(None, str(error).splitlines()):
            complain(line)
        raise typer.Exit(2) from None
