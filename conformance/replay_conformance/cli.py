"""`replay-conformance`."""

import asyncio
import io
import json
import sys
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import Annotated, Any

import typer

from replay_conformance.config import CannotTest, load_config
from replay_contracts.extras import DISTRIBUTION, missing_extra

# Plain help, since a table cuts the names of the variables short on a terminal of 80 columns.
app = typer.Typer(rich_markup_mode=None, pretty_exceptions_enable=False)
fixtures_app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)


def _option(
    help_text: str,
    *names: str,
    default: str | bool = False,
    variable: str | None = None,
    choices: Callable[[], list[str]] | None = None,
) -> Any:
    """`choices` gives the values that a shell completes."""
    return typer.Option(
        *names,
        help=help_text,
        show_default=default,
        envvar=variable and f"REPLAY_CONFORMANCE_{variable}",
        autocompletion=choices,
    )


def _profiles() -> list[str]:
    return ["core", "full"]


def _api_names() -> list[str]:
    try:
        from replay_conformance.apis import APIS
    except ImportError:  # The extra is missing, which the command itself explains.
        return []
    return list(APIS)


def _requirement_ids() -> list[str]:
    try:
        from replay_conformance.apis import REQUIREMENTS
    except ImportError:
        return []
    return list(REQUIREMENTS)


def _pairs(entries: list[str] | None, separator: str, flag: str) -> dict[str, str]:
    if any(separator not in entry for entry in entries or ()):
        raise CannotTest(f"{flag} takes NAME{separator}VALUE.")
    return {
        name.strip(): value.strip()
        for name, _, value in (entry.partition(separator) for entry in entries or ())
    }


@app.command()
def check(
    url: Annotated[
        str | None,
        typer.Argument(
            help="The deployment.", envvar="REPLAY_CONFORMANCE_URL", autocompletion=lambda: ["fixtures"]
        ),
    ] = None,
    token: Annotated[str | None, _option("A token of the tenant to test in.", variable="TOKEN")] = None,
    other_token: Annotated[str | None, _option("A token of another tenant.", variable="OTHER_TOKEN")] = None,
    colleague_token: Annotated[
        str | None, _option("Another member of the tenant.", variable="COLLEAGUE_TOKEN")
    ] = None,
    unscoped_token: Annotated[
        str | None, _option("One that may not read.", variable="UNSCOPED_TOKEN")
    ] = None,
    profile: Annotated[
        str | None,
        _option("core: the published APIs. full: Replay's too.", default="core", choices=_profiles),
    ] = None,
    api: Annotated[
        list[str] | None, _option("Check only this API, such as sessions.", default="all", choices=_api_names)
    ] = None,
    only: Annotated[
        list[str] | None, _option("Check only this requirement.", choices=_requirement_ids)
    ] = None,
    allow_writes: Annotated[
        bool | None, _option("Record data of its own, then delete it.", "--allow-writes")
    ] = None,
    keep: Annotated[bool | None, _option("Leave that data, so that curl lines still work.", "--keep")] = None,
    fuzz: Annotated[bool | None, _option("Run Schemathesis.", default="fuzz")] = None,
    config: Annotated[
        Path | None, _option("A TOML file: ids, addresses, limits and waivers.", variable="CONFIG")
    ] = None,
    header: Annotated[list[str] | None, _option("'NAME: VALUE', sent with every request.")] = None,
    waive: Annotated[list[str] | None, _option("'ID=REASON', for a known violation or skip.")] = None,
    rate: Annotated[float | None, _option("Requests a second, at most.", default="100")] = None,
    timeout: Annotated[float | None, _option("Seconds for one request.", default="10")] = None,
    time_limit: Annotated[float | None, _option("Seconds for all the checks.", default="600")] = None,
    seed: Annotated[int | None, _option("Seeds the fuzzer.", default="1")] = None,
    examples: Annotated[int | None, _option("Fuzzed requests for each operation.", default="10")] = None,
    ca: Annotated[str | None, _option("A PEM file of the authorities to trust.")] = None,
    junit: Annotated[Path | None, _option("Write JUnit XML here.")] = None,
    json_: Annotated[Path | None, _option("Write JSON here.", "--json")] = None,
    html: Annotated[Path | None, _option("Write one HTML file here.")] = None,
    verbose: Annotated[bool, _option("Show the passed and skipped checks too.", "--verbose", "-v")] = False,
    list_: Annotated[bool, _option("Print the requirements, and check nothing.", "--list")] = False,
    reader_token: Annotated[str | None, _option("One that may not write.", variable="READER_TOKEN")] = None,
    basic: Annotated[str | None, _option("USER:PASSWORD, in place of a token.", variable="BASIC")] = None,
    auth_header: Annotated[
        str | None, _option("'NAME: VALUE', such as an API key, in place of a token.", variable="AUTH_HEADER")
    ] = None,
    oauth_token_url: Annotated[str | None, _option("Get tokens here, with client credentials.")] = None,
    oauth_client_id: Annotated[str | None, _option("The OAuth client.", variable="OAUTH_CLIENT_ID")] = None,
    oauth_client_secret: Annotated[str | None, _option("Its secret.", variable="OAUTH_CLIENT_SECRET")] = None,
    oauth_scope: Annotated[str | None, _option("The scopes to ask for.")] = None,
    client_cert: Annotated[str | None, _option("A PEM file of the client's certificate.")] = None,
    client_key: Annotated[str | None, _option("Its key, if that is in another file.")] = None,
    baseline: Annotated[
        str | None, _option("An earlier --json report, whose violations and skips are known.")
    ] = None,
    fail_on_skip: Annotated[
        bool | None, _option("Exit with 1 for a skip or a partial check with no waiver.", "--fail-on-skip")
    ] = None,
    fail_fast: Annotated[bool | None, _option("Stop at the first failure.", "--fail-fast")] = None,
    version: Annotated[bool, _option("Print the version.", "--version")] = False,
    contracts: Annotated[
        str | None, _option("A folder of your own contracts, or any OpenAPI file, in place of Replay's.")
    ] = None,
) -> None:
    """Check whether a deployment keeps the contracts. It only reads, unless you allow writes.

    Exits with 0 if it found no violation, 1 if it found one, and 2 if it could not be tested.

    `replay-conformance fixtures OUT` writes the suite's recordings as files, for you to load.
    """
    if version:
        print(f"replay-conformance {metadata.version(DISTRIBUTION)}")
        return
    try:
        from replay_conformance.reports import files, terminal
        from replay_conformance.runner import Runner, selected
    except ImportError as missing:
        raise CannotTest(missing_extra("conformance", "replay-conformance", missing)) from None

    if list_:
        # Unless a profile is named, it lists both.
        wanted = {"profile": profile or "full", "apis": api, "only": only, "contracts": contracts}
        for requirement in selected(load_config(config, url="http://unused", **wanted)):
            head = f"{requirement.id:24} {requirement.level:6} {requirement.profile}"
            print(f"{head} {requirement.sentence} [{requirement.source}]")
        return
    tokens = {
        "token": token,
        "other_token": other_token,
        "colleague_token": colleague_token,
        "unscoped_token": unscoped_token,
        "reader_token": reader_token,
        "basic": basic,
        "auth_header": auth_header,
        "client_cert": client_cert,
        "client_key": client_key,
    }
    oauth = {
        "token_url": oauth_token_url,
        "client_id": oauth_client_id,
        "client_secret": oauth_client_secret,
        "scope": oauth_scope,
    }
    scope = {
        "profile": profile,
        "apis": api,
        "only": only,
        "allow_writes": allow_writes,
        "keep": keep,
        "fuzz": fuzz,
        "baseline": baseline,
        "contracts": contracts,
        "fail_on_skip": fail_on_skip,
        "fail_fast": fail_fast,
    }
    limits = {"rate": rate, "timeout": timeout, "time_limit": time_limit, "seed": seed, "examples": examples}
    tables = {"headers": _pairs(header, ":", "--header"), "waivers": _pairs(waive, "=", "--waive")}
    tables["oauth"] = {name: value for name, value in oauth.items() if value}
    settings = load_config(config, url=url, ca=ca, **tokens, **scope, **limits, **tables)
    outputs = [
        (path, render)
        for path, render in ((junit, files.as_junit), (json_, files.as_json), (html, files.as_html))
        if path
    ]
    if settings.baseline and Path(settings.baseline).resolve() in [path.resolve() for path, _ in outputs]:
        raise CannotTest("A report may not overwrite the baseline: new violations would become known ones.")
    # An unwritable path is met before the run, and no earlier report is left standing.
    for path, _ in outputs:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("")
    with terminal.progress(len(selected(settings)), verbose) as show:
        report = asyncio.run(Runner(settings, show).run())
    terminal.print_summary(report)
    for path, render in outputs:
        path.write_text(render(report) + "\n", encoding="utf-8")
    raise typer.Exit(report.exit_code)


@fixtures_app.command()
def fixtures(
    out: Annotated[Path, typer.Argument(help="The folder to write to.")],
    api: Annotated[list[str] | None, _option("Only this API's.", default="all")] = None,
) -> None:
    """Write the suite's recordings as JSON files. Load them your own way, and the suite finds them by id."""
    try:
        from replay_conformance.apis import APIS
        from replay_conformance.fixtures import files
    except ImportError as missing:
        raise CannotTest(missing_extra("conformance", "replay-conformance", missing)) from None

    known = [name for name, each in APIS.items() if each.fixtures]
    if unknown := set(api or ()) - set(known):
        raise CannotTest(f"There are no fixtures of {min(unknown)!r}. There are of {', '.join(known)}.")
    index = [entry for name in api or known for entry in files.write(out, name, APIS[name].fixtures)]
    (out / "index.json").write_text(json.dumps(index, indent=1) + "\n", encoding="utf-8")
    print(f"Wrote {len(index)} recordings, which {out / 'index.json'} lists.")


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # A server's text may not fit the terminal's encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        # The check has no command name, since it starts with the URL.
        if sys.argv[1:2] == ["fixtures"]:
            fixtures_app(sys.argv[2:], prog_name="replay-conformance fixtures")
        else:
            app(prog_name="replay-conformance")
    except (CannotTest, OSError) as obstacle:
        print(f"error: {obstacle}", file=sys.stderr)
        sys.exit(2)
