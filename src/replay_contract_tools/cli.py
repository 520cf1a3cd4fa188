"""`replay contracts`. Each command imports its work when it runs, so that `--help` stays quick."""

import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from replay_contract_tools import ContractError, load

__all__ = ["app"]

app = typer.Typer(
    help="Start, generate from and compare OpenAPI contracts: Replay's, or your own.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


@app.command("init")
def _init_command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write.")],
    api: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Copy this API; may be repeated.", show_default="all"),
    ] = None,
    new: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Start a small API of this name, with a server and a test."),
    ] = None,
) -> None:
    """Copy the sources of Replay's contracts to change them, or start a new API."""
    with _refusing():
        from replay_contract_tools import _init

        if api and new is not None:
            raise ContractError("pass --api or --new, not both")
        files = _init.copied_files(api or []) if new is None else _init.starter_files(new)
        _init.write_new(folder, files)
    where = shlex.quote(str(folder))
    if new is None:
        apis = sorted(Path(name).stem for name in files if name.startswith("openapi/"))
        _say(f"Copied {len(files)} files to {folder}. Its openapi/ has {', '.join(apis)}.")
        _say(f"After a change: replay contracts generate {where} -o generated")
        return
    package = f"{new}_contracts"
    for name in dict.fromkeys(package if name.startswith(f"{package}/") else name for name in files):
        _say(f"wrote {folder / name}")
    _say(f"After a change: replay contracts generate {where} -o {where} --package {package}")


@app.command("generate")
def _generate_command(
    source: Annotated[
        Path, typer.Argument(metavar="DIR", help="A folder of contracts, or one OpenAPI file.")
    ],
    out: Annotated[Path, typer.Option("--out", "-o", help="The folder that gets the package.")],
    package: Annotated[str, typer.Option(metavar="NAME", help="The package's name.")] = "replay_contracts",
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing; exit with 1 if a file is stale.")
    ] = False,
) -> None:
    """Write a Python package of types, route stubs and bundled documents."""
    with _refusing():
        from replay_contract_tools import _generate

        changed = _generate.changes(load(source), out, package)
        if not check:
            _generate.apply(changed)
    for file, content in changed.items():
        done = "removed" if content is None else "wrote"
        _say(f"{'stale' if check else done} {file}")
    if check and changed:
        print(_printable(f"{out / package} is stale: run this command without --check"), file=sys.stderr)
        raise typer.Exit(1)


@app.command("compat")
def _compat_command(
    old: Annotated[
        str, typer.Argument(help="A folder, a file, a git ref, or REF:PATH. A ref alone has NEW's path.")
    ],
    new: Annotated[str, typer.Argument(help="The same, for the changed contracts.")],
    markdown: Annotated[bool, typer.Option("--markdown", help="Write tables, for a review.")] = False,
    quiet: Annotated[
        bool, typer.Option("--quiet", help="List only the changes that break something.")
    ] = False,
) -> None:
    """List the changes between two versions. Exits with 1 if one breaks clients or stored recordings."""
    with _refusing():
        from replay_contract_tools._compat import operations, report, versions

        before, after = versions.version_at(old, new), versions.version_at(new, old)
        changes = operations.compare(before.bundled, after.bundled, after.events.values())
    for line in (report.as_markdown if markdown else report.as_lines)(changes, quiet):
        _say(line)
    raise typer.Exit(1 if any(change.breaks for change in changes) else 0)


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as missing:
        from replay_contract_tools._templates.extras import missing_extra

        message = missing_extra("contracts", "`replay contracts`", missing)
    except RecursionError:
        message = "the schemas nest too deeply, or one is made of itself"
    except (ContractError, OSError) as error:
        message = str(error).replace(f"{Path.cwd()}/", "") if Path.cwd().name else str(error)
    else:
        return
    print("error:", "\n".join(map(_printable, message.split("\n"))), file=sys.stderr)
    raise typer.Exit(2)


def _say(line: str) -> None:
    print(_printable(line))


def _printable(text: str) -> str:
    """A contract's text never reaches a terminal as control codes."""
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)
