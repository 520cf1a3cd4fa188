"""Runs commands, outside tools and the code blocks of the SDK's page."""

import os
import re
import subprocess
import sys
from pathlib import Path

from tests.support.manual import manual_page
from tests.support.node import installed

HERE = Path(__file__).parent
QUIET = {
    "REDOCLY_TELEMETRY": "off",
    "REDOCLY_SUPPRESS_UPDATE_NOTICE": "true",
    "npm_config_update_notifier": "false",
    "npm_config_audit": "false",
    "npm_config_fund": "false",
    "PIP_DISABLE_PIP_VERSION_CHECK": "1",
}
RUNNERS = {
    "sh": ["bash", "-euo", "pipefail", "-c"],
    "python": [sys.executable, "-W", "error", "-c"],
    "js": ["node", "--input-type=module", "-e"],
}


def run(folder, *command, check=True, **variables):
    environment = os.environ | QUIET | variables
    environment["PATH"] = f"{Path(sys.executable).parent}:{environment['PATH']}"
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert not check or result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def node_tool(name):
    return installed(HERE / "tools") / "node_modules" / ".bin" / name


def compile_typescript(folder, file, module="nodenext"):
    options = ["--strict", "--skipLibCheck", "--target", "es2022", "--module", module]
    run(folder, node_tool("tsc"), *options, file)


def blocks(section, language, page_name="sdks"):
    """The code blocks under a heading of the page, wherever in docs/ that is."""
    text = manual_page(page_name).read_text().partition(f"\n## {section}\n")[2].partition("\n## ")[0]
    found = re.findall(
        rf"^```{language}\n(.*?)^```(?:\n\n```text\n(.*?)^```)?", text, re.MULTILINE | re.DOTALL
    )
    assert found, f"no {language} under {section}"
    return found


def run_blocks(folder, section, language, **variables):
    """A `text` block after one is what it prints."""
    for code, printed in blocks(section, language):
        output = run(folder, *RUNNERS[language], code, **variables)
        assert not printed or output == printed
