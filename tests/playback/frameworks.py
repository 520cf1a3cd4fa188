"""Plays real programs of each framework, in throw-away environments. It needs the registries."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path

from tests.playback.stacks import CHANGES, PROGRAMS, Recorded, Stack
from tests.support.server import Server

PYTHON_PACKAGES = """
    anthropic langchain langchain-anthropic langchain-openai langfuse langgraph openai openai-agents
    openinference-instrumentation-anthropic openinference-instrumentation-langchain
    openinference-instrumentation-openai openinference-instrumentation-openai-agents
    opentelemetry-exporter-otlp-proto-http opentelemetry-instrumentation>=0.60b0
    opentelemetry-instrumentation-anthropic opentelemetry-instrumentation-langchain
    opentelemetry-instrumentation-genai-anthropic opentelemetry-instrumentation-genai-openai
    opentelemetry-instrumentation-openai opentelemetry-sdk
    pydantic-ai-slim[openai,anthropic]
"""
NODE_PACKAGES = """
    ai @ai-sdk/anthropic @ai-sdk/openai @ai-sdk/otel @opentelemetry/exporter-trace-otlp-http
    @opentelemetry/sdk-trace-node zod
"""
STACKS = [
    Stack("on_openai.py", "openinference-openai", "chat embed"),
    Stack("on_openai.py", "openinference-openai", "chat stream structured bare"),
    Stack("on_openai.py", "openinference-openai", "responses think stream"),
    Stack("on_openai.py", "otel-openai", "chat structured"),
    Stack("on_openai.py", "openllmetry-openai", "chat stream"),
    Stack("on_openai.py", "langfuse", "chat"),
    Stack("on_anthropic.py", "anthropic-own", "think stream wrapped"),
    Stack("on_anthropic.py", "openinference-anthropic", "think"),
    Stack("on_anthropic.py", "otel-anthropic", "think"),
    Stack("on_anthropic.py", "openllmetry-anthropic", "think"),
    Stack("on_agents.py", "openinference-agents", "responses think structured wrapped"),
    Stack("on_agents.py", "openinference-agents", "chat stream"),
    Stack("on_langgraph.py", "openinference-langchain", "chat structured wrapped"),
    Stack("on_langgraph.py", "openinference-langchain", "anthropic think stream"),
    Stack("on_langgraph.py", "openllmetry-langchain", "chat stream"),
    Stack("on_pydantic_ai.py", "own", "chat structured wrapped"),
    Stack("on_pydantic_ai.py", "own", "responses think stream native"),
    Stack("on_pydantic_ai.py", "own", "anthropic think stream"),
    Stack("on_pydantic_ai.py", "own", "anthropic think structured"),
    Stack("on_vercel.mjs", "own", "chat stream"),
    Stack("on_vercel.mjs", "own", "responses think structured"),
    Stack("on_vercel.mjs", "own", "anthropic think stream"),
]


def command_of(stack, folder):
    """Installs what the program needs, unless the folder has it."""
    if stack.program.endswith(".py"):
        python = folder / "py" / "bin" / "python"
        if not python.exists():
            uv = [sys.executable, "-m", "uv", "--quiet"]
            subprocess.run([*uv, "venv", "--python", sys.executable, folder / "py"], check=True)
            packages = PYTHON_PACKAGES.split()
            subprocess.run(
                [*uv, "pip", "install", "--compile-bytecode", "--python", python, *packages], check=True
            )
        return [python, PROGRAMS / stack.program]
    if not (folder / "node").exists():
        (folder / "node").mkdir()
        (folder / "node" / "package.json").write_text("{}")
        flags = ["--no-audit", "--no-fund", "--ignore-scripts", "--loglevel=error"]
        subprocess.run(["npm", "install", *flags, *NODE_PACKAGES.split()], cwd=folder / "node", check=True)
    return ["node", shutil.copy(PROGRAMS / stack.program, folder / "node")]


def try_stack(server, stack, folder, is_quick):
    place = folder / "runs" / str(stack).replace(",", "").replace(" ", "-")
    shutil.rmtree(place, ignore_errors=True)
    place.mkdir(parents=True)
    recorded = Recorded(server, stack, command_of(stack, folder), place)
    recorded.check_same_output()
    if is_quick:
        return "same output"
    pinned = [change for change in CHANGES if recorded.check_change(change)]
    recorded.check_live()
    return "same output; each change diverges; goes live" + "".join(
        f"; a {each} needs --pin" for each in pinned
    )


def main():
    parser = argparse.ArgumentParser(prog="scripts/playback", description=__doc__)
    parser.add_argument(
        "words", nargs="*", metavar="TEXT", help="only the programs whose line has one of these"
    )
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the environments and exports here")
    parser.add_argument("--quick", action="store_true", help="try no change, and do not go live")
    arguments = parser.parse_args()
    chosen = [each for each in STACKS if any(word in str(each) for word in arguments.words or [""])]
    if not chosen:
        return "Name a part of one of:\n" + "\n".join(map(str, STACKS))
    failed = 0
    with tempfile.TemporaryDirectory() as scratch, Server(scratch) as server:
        folder = Path(os.path.abspath(arguments.keep or scratch))
        for stack in chosen:
            try:
                print(f"{stack}: {try_stack(server, stack, folder, arguments.quick)}", flush=True)
            except (AssertionError, subprocess.SubprocessError):
                print(f"{stack}: FAILED\n{traceback.format_exc(limit=-1)}", flush=True)
                failed += 1
    print(f"{len(chosen) - failed} of {len(chosen)} programs play.")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
