"""Installs Replay as its users do, into a clean environment outside the checkout."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from replay_impl.auth.principal import LOCAL_TENANT, LOCAL_USER
from replay_impl.settings import Settings
from tests.support.client import Client
from tests.support.node import needs_node
from tests.support.runs import log, outcome
from tests.support.samples import sample_size
from tests.support.server import ROOT, Server, clean_environment

UV = Path(sys.executable).with_name("uv")
PINS = ["--constraint", ROOT / "requirements/dev.txt"]
NOT_IN_BASE = (
    "datamodel",
    "schemathesis",
    "hypothesis",
    "openapi_core",
    "psycopg",
    "procrastinate",
    "obstore",
)
MISSING_EXTRA = (
    "from replay_contracts.extras import missing_extra; print(missing_extra('s3', 'S3', ImportError()))"
)
EVERY_HELP = """
import typer.main
from replay_conformance import cli
from replay_impl.cli import main

def show(app, command, words):
    app([*words, "--help"], standalone_mode=False)
    for name, each in getattr(command, "commands", {}).items():
        show(app, each, [*words, name])

for app in (main.app, cli.app):
    show(app, typer.main.get_command(app), [])
"""
LIST_HELPERS = """
from replay_client import aio, pages, recorder, streams

for module in (pages, streams, recorder, aio.pages, aio.streams, aio.recorder):
    own = [each for each in vars(module).values() if getattr(each, "__module__", "") == module.__name__]
    print(*(each.__name__ for each in own if each.__name__.islower()))
"""


def run(*command, cwd, check=True, **variables):
    result = subprocess.run(
        command, cwd=cwd, env=clean_environment() | variables, capture_output=True, text=True
    )
    assert not check or result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A repository with the project's files as they are now."""
    folder = tmp_path_factory.mktemp("source")
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    commit = "git init -q && git add . && git -c user.name=t -c user.email=t@example.com commit -qm t"
    run("sh", "-c", commit, cwd=folder)
    return folder


def new_environment(folder):
    run(sys.executable, "-m", "venv", "--without-pip", "venv", cwd=folder)
    return folder / "venv/bin"


def install(tools, *requirements):
    run(UV, "pip", "install", "--python", tools / "python", *PINS, *requirements, cwd=tools)


@pytest.fixture(scope="module")
def tools(source, tmp_path_factory):
    """The commands of a wheel, with no extra. Only what the Dockerfile is given goes into the wheel."""
    folder = tmp_path_factory.mktemp("wheel")
    (folder / "context").mkdir()
    names = re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    run("cp", "-r", *names, folder / "context", cwd=source)
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=folder / "context")
    shutil.rmtree(folder / "context")
    tools = new_environment(folder)
    install(tools, *folder.glob("*.whl"))
    installed = [each.name for each in folder.glob("venv/lib/*/site-packages/*")]
    assert not [name for name in installed if name.startswith(NOT_IN_BASE)]
    return tools


def test_a_git_install_has_the_wheels_files_and_says_how_to_add_an_extra(source, tools, tmp_path):
    own = new_environment(tmp_path)
    pip = [sys.executable, "-m", "pip", "--python", own / "python", "install", "--no-compile", "--no-deps"]
    run(*pip, f"git+file://{source}", cwd=tmp_path)

    def files(commands):
        [site] = commands.parent.glob("lib/*/site-packages")
        found = [file for file in site.glob("replay_*/**/*.*") if file.suffix != ".pyc"]
        return {file.relative_to(site) for file in found if "dist-info" not in str(file)}

    assert files(own) == files(tools)
    advice = run(own / "python", "-c", MISSING_EXTRA, cwd=tmp_path)
    assert f"pip install 'replay-impl[s3] @ git+file://{source}'" in advice


def test_the_demo_runs_and_conforms(tools, tmp_path):
    for extra, variables in (
        ("postgres", {"REPLAY_DATABASE_URL": "postgresql://x"}),
        ("s3", {"REPLAY_STORAGE_URL": "s3://x"}),
    ):
        advice = run(tools / "replay", "serve", cwd=tmp_path, check=False, **variables)
        assert f"Add it with: pip install 'replay-impl[{extra}] @ " in advice
    advice = run(tools / "replay-conformance", "--list", cwd=tmp_path, check=False)
    install(tools, re.search(r"pip install '(.*\[conformance\].*)'", advice)[1])

    demo = Server(tmp_path, ["demo"])
    demo.program = [tools / "replay"]
    with demo:
        client = Client(demo, LOCAL_TENANT, user=LOCAL_USER)
        [example] = client.get("/api/v1/ledger/streams", api="runs").json()["streams"]
        events = log(client, f"/workspaces/demo/configurations/profiler/runs/{example['id']}")
        assert outcome(events)["status"] == "succeeded"
        for page in ("/", "/viewer/main.js", "/docs"):
            client.get(page)
        flags = ["--token", client.token, "--allow-writes", "--profile=full", "--examples=1", "--rate=1000"]
        flags += sample_size(["--api=executions"], long=[])  # tests/conformance runs it on every API.
        printed = run(tools / "replay-conformance", demo.url, *flags, cwd=tmp_path)
        assert "no violation found" in printed  # The checks of access need more tokens.


def test_the_package_has_every_page_that_help_names(tools, tmp_path):
    help_texts = run(tools / "python", "-c", EVERY_HELP, cwd=tmp_path, COLUMNS="500")
    named = set(re.findall(r"replay docs ([a-z][\w-]*)", help_texts))
    named |= set(re.findall(r"[\w/-]+\.md\b", help_texts))
    assert {"settings", "sdks"} <= named
    for page in named:
        [file] = (ROOT / "docs").rglob(f"{Path(page).stem}.md")
        assert run(tools / "replay", "docs", page, cwd=tmp_path) == file.read_text()
    listed = run(tools / "replay", "docs", cwd=tmp_path).split()
    assert {page.stem for page in ROOT.glob("docs/**/*.md")} - {"README"} <= set(listed)
    by_link = run(tools / "replay", "docs", "../how-to/sdks.md#python", "--path", cwd=tmp_path)
    assert Path(by_link.strip()).is_relative_to(tools.parent)
    assert "has no page 'nope'" in run(tools / "replay", "docs", "nope", cwd=tmp_path, check=False)


def test_the_package_generates_a_python_sdk_of_one_api(tools, tmp_path):
    cache = {"XDG_CACHE_HOME": tmp_path, "UV_CACHE_DIR": run(UV, "cache", "dir", cwd=tmp_path).strip()}
    run(tools / "replay", "sdk", "python", "sdk", "--api", "executions", cwd=tmp_path, **cache)
    package = tmp_path / "sdk/replay_client"
    assert [folder.name for folder in package.glob("api/*/")] == ["executions"]
    assert not (package / "models/lifecycle_frame.py").exists()
    helpers = run(sys.executable, "-c", LIST_HELPERS, cwd=tmp_path / "sdk")
    assert helpers.splitlines() == ["executions", "", "execution"] * 2


@needs_node
def test_the_package_generates_a_typescript_sdk_of_one_api(tools, tmp_path):
    run(tools / "replay", "sdk", "typescript", "sdk", "--api", "runs", cwd=tmp_path)
    program = 'import("./sdk/dist/index.js").then(({pages}) => console.log(Object.keys(pages).join()))'
    assert run("node", "-e", program, cwd=tmp_path) == "runEvents\n"
    assert "/api/v1/executions" not in (tmp_path / "sdk/dist/schema.d.ts").read_text()


def test_bash_completes_commands_and_pages(tools, tmp_path):
    script = """
        eval "$(_REPLAY_COMPLETE=source_bash replay)"
        COMP_WORDS=(replay do); COMP_CWORD=1; _replay_completion replay; echo "${COMPREPLY[@]}"
        COMP_WORDS=(replay docs sett); COMP_CWORD=2; _replay_completion replay; echo "${COMPREPLY[@]}"
    """
    assert run("bash", "-c", script, cwd=tmp_path, PATH=f"{tools}:{os.defpath}") == "docs\nsettings\n"


def test_the_container_is_given_only_settings_that_exist():
    """Nothing here builds the image."""
    text = (ROOT / "Dockerfile").read_text() + (ROOT / "compose.yaml").read_text()
    names = {name.lower() for name in re.findall(r"REPLAY_(\w+)", text)}
    assert {"host", "database_url"} <= names <= set(Settings.model_fields)


def test_help_imports_no_server_code():
    imported = run(sys.executable, "-X", "importtime", "-m", "replay_impl.cli", "--help", cwd=ROOT)
    assert "replay_impl.cli.main" in imported
    assert not re.findall(r"connexion|starlette|uvicorn|pydantic|replay_impl\.(?:server|ledger)", imported)
