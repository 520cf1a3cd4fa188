"""The commands on a team's own contracts, from a wheel in a clean environment outside the clone."""

import os
import re

import pytest

from tests.docs.blocks import blocks_of, commands_of, matches
from tests.support.postgres import free_port
from tests.support.server import ROOT
from tests.test_install import UV, install, run, source, tools  # noqa: F401

pytestmark = pytest.mark.long
PAGES = ["getting-started/your-own-api.md", "reference/contract-tools.md"]


@pytest.fixture(scope="module")
def commands(tools):  # noqa: F811
    advice = run(tools / "replay", "contracts", "init", "x", cwd=tools, check=False)
    wheel = re.search(r"pip install 'replay-impl\[contracts\] @ (.*)'", advice)[1]
    install(tools, f"replay-impl[contracts,conformance] @ {wheel}", "mypy")
    return tools


@pytest.mark.parametrize("page", PAGES)
def test_the_page_runs(commands, tmp_path, page):
    variables = {
        "PATH": f"{commands}:{os.defpath}",
        "VIRTUAL_ENV": commands.parent,
        "XDG_CACHE_HOME": tmp_path / "cache",
        "UV_CACHE_DIR": run(UV, "cache", "dir", cwd=tmp_path).strip(),
    }
    port = str(free_port())
    for block in blocks_of(ROOT / "docs" / page):
        if block.file_name:
            (tmp_path / block.file_name).write_text(block.code)
            continue
        for command in commands_of(block) if not block.code.startswith("pip ") else ():
            code = command.text.replace("8090", port).replace("pip install", "uv pip install")
            script = f"exec 2>&1; (trap 'kill $! 2>/dev/null || true' ERR; set -e\n{code}\n); echo $?"
            *printed, status = run("bash", "-c", script, cwd=tmp_path, **variables).splitlines()
            assert int(status) == command.status, printed
            assert matches(command.output.replace("8090", port), "\n".join(printed)), printed


def test_a_copy_of_the_contracts_gives_the_package_of_the_wheel(commands, tmp_path):
    """The wheel also has each API's document as a file."""
    run(commands / "replay", "contracts", "init", "copy", cwd=tmp_path)
    run(commands / "replay", "contracts", "generate", "copy", "-o", "out", cwd=tmp_path)
    [installed] = commands.parent.glob("lib/*/site-packages/replay_contracts")
    package = tmp_path / "out/replay_contracts"
    files = [file for file in package.rglob("*.*") if "__pycache__" not in file.parts]
    assert package / "_wire/threads.py" in files
    for file in files:
        assert file.read_bytes() == (installed / file.relative_to(package)).read_bytes(), file
    assert {"runs.json", "runs-3.0.json", "replay-3.0.json"} <= set(os.listdir(installed / "openapi"))
