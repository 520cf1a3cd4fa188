"""Runs each real sender against the models that keep bills, and holds Replay's numbers to those bills."""

import json
import lzma
import os
import shutil
import subprocess
from functools import cache
from pathlib import Path
from typing import NamedTuple

from tests.support.mock_model import ANSWER
from tests.support.server import ROOT
from tests.support.snippets import SET_UP, snippets
from tests.support.traces import trace_ids
from tests.traces.billing_models import Bill, added, billing_models

PROGRAMS = Path(__file__).with_name("programs")
CAPTURES = Path(__file__).with_name("billed_senders.json.xz")
PAGE = ROOT / "docs" / "reference" / "senders.md"
TABLE_HEAD = "| Sender | Package | OpenAI | Anthropic | Gemini |"
ALL = ("openai", "anthropic", "gemini")
SDKS = "openai anthropic google-genai"
NODE = "zod @opentelemetry/sdk-trace-node @opentelemetry/exporter-trace-otlp-http"

# Senders that can share their packages share an environment.
ENVIRONMENTS = {
    "oi": f"{SDKS} openai-agents langchain langchain-openai langchain-anthropic langchain-google-genai "
    "openinference-instrumentation-openai openinference-instrumentation-anthropic "
    "openinference-instrumentation-google-genai openinference-instrumentation-openai-agents "
    "openinference-instrumentation-langchain langfuse langsmith[otel] "
    "pydantic-ai-slim[openai,anthropic,google] strands-agents[openai,anthropic]",
    "traceloop": f"{SDKS} opentelemetry-instrumentation-openai opentelemetry-instrumentation-anthropic "
    "opentelemetry-instrumentation-google-generativeai",
    "otel": "openai google-genai<3 opentelemetry-instrumentation-genai-openai "
    "opentelemetry-instrumentation-google-genai",
    "mlflow": f"{SDKS} mlflow-skinny",
    "lmnr": f"{SDKS} lmnr",
    "litellm": "litellm",
    "adk": "google-adk",
    "ai5": f"{NODE} ai@5 @ai-sdk/openai@2 @ai-sdk/anthropic@2 @ai-sdk/google@2",
    "ai7": f"{NODE} ai @ai-sdk/openai @ai-sdk/anthropic @ai-sdk/google @ai-sdk/otel",
}


class Sender(NamedTuple):
    title: str
    program: str
    environment: str
    package: str
    """Whose version the table shows."""
    providers: tuple[str, ...] = ALL
    tools: tuple[str, ...] = ("tide_table",)

    def name_with(self, provider):
        return f"{self.title}, {provider}"

    @property
    def is_node(self):
        return NODE in ENVIRONMENTS[self.environment]


SENDERS = [
    Sender("Anthropic SDK", "anthropic_sdk", "oi", "anthropic", ("anthropic",)),
    Sender("Google ADK", "google_adk", "adk", "google-adk", ("gemini",)),
    Sender("Laminar", "laminar", "lmnr", "lmnr"),
    Sender(
        "LangChain with OpenInference", "langchain_alone", "oi", "openinference-instrumentation-langchain"
    ),
    Sender(
        "LangChain with OpenInference, in a span of your own", "langchain", "oi", "langchain", ("anthropic",)
    ),
    Sender("LangChain with Langfuse", "langfuse_langchain", "oi", "langfuse"),
    Sender("LangChain with LangSmith", "langsmith", "oi", "langsmith"),
    Sender("Langfuse", "langfuse", "oi", "langfuse", ("openai",)),
    Sender("LiteLLM", "litellm", "litellm", "litellm"),
    Sender("MLflow", "mlflow", "mlflow", "mlflow-skinny"),
    Sender(
        "OpenAI Agents, with a handoff",
        "openai_agents",
        "oi",
        "openai-agents",
        ("openai",),
        tools=("handoff to pilot", "tide_table"),
    ),
    Sender("OpenInference", "openinference", "oi", "openinference-instrumentation-openai"),
    Sender("OpenLLMetry", "openllmetry", "traceloop", "opentelemetry-instrumentation-openai"),
    Sender(
        "OpenTelemetry",
        "opentelemetry",
        "otel",
        "opentelemetry-instrumentation-genai-openai",
        ("openai", "gemini"),
    ),
    Sender("pydantic-ai", "pydantic_ai", "oi", "pydantic-ai-slim"),
    Sender("Strands", "strands", "oi", "strands-agents", ("openai", "anthropic")),
    Sender("Vercel AI SDK 5", "vercel5", "ai5", "ai"),
    Sender("Vercel AI SDK 7", "vercel7", "ai7", "ai"),
]


# What is nowhere in these senders' spans, and so must differ from the bill. Nothing else may.
NOT_RECORDED = {
    ("laminar", "anthropic"): ("reasoning_tokens",),
    ("strands", "openai"): ("reasoning_tokens",),
    ("vercel5", "openai"): ("cached_tokens", "reasoning_tokens", "usd"),
}


def run_sender(agent, sender, provider, interpreter, folder):
    """The bill for one run of the program."""
    shutil.copytree(PROGRAMS, folder, dirs_exist_ok=True)
    (folder / "telemetry.py").write_text(snippets()[SET_UP].code)
    with billing_models() as (mock, bills):
        environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(folder),
            "URL": agent.server.url,
            "TOKEN": agent.token,
            "MOCK": mock,
            "OTEL_EXPORTER_OTLP_ENDPOINT": agent.server.url,
            "OTEL_EXPORTER_OTLP_HEADERS": f"Authorization=Bearer%20{agent.token}",
            "OPENAI_BASE_URL": f"{mock}/v1",
            "ANTHROPIC_BASE_URL": mock,
            "GOOGLE_GEMINI_BASE_URL": mock,
            **dict.fromkeys(
                ["OPENAI_API_KEY", "ANTHROPIC_API_KEY", "GOOGLE_API_KEY", "GEMINI_API_KEY"], "none"
            ),
            "HTTPS_PROXY": mock,  # It refuses to tunnel, so nothing leaves this machine.
            "DO_NOT_TRACK": "true",
            "LANGFUSE_MEDIA_UPLOAD_ENABLED": "false",
            "LITELLM_LOCAL_MODEL_COST_MAP": "true",
            "MLFLOW_DISABLE_TELEMETRY": "true",
        }
        command = [interpreter, "senders.mjs" if sender.is_node else "senders.py", sender.program, provider]
        result = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, text=True, timeout=900
        )
    assert (result.returncode, ANSWER in result.stdout) == (0, True), result.stdout + result.stderr[-3000:]
    return added(bills)


def _bill_of_step(step):
    usd = step.get("cost_usd", 0) + step.get("estimated_cost_usd", 0)
    return Bill(step["kind"] == "model", *(step.get(name, 0) for name in Bill._fields[1:-1]), usd)


def differences(client, sender, bill):
    """Where Replay is not as billed or expected, by name: what it shows, and what is right."""
    pages = [client.get(f"/api/v1/recordings/traces/{trace}/steps").json() for trace in trace_ids(client)]
    steps = [step for page in pages for step in page["steps"]]
    shown = added(map(_bill_of_step, steps))._asdict() | {
        "statuses": [page["status"] for page in pages],
        "answers": [page.get("output", {}).get("text", "").strip() for page in pages],
        "tools": tuple(step["name"] for step in steps if step["kind"] == "tool"),
    }
    right = bill._asdict() | {"statuses": ["completed"], "answers": [ANSWER], "tools": sender.tools}
    return {name: (shown[name], right[name]) for name in right if shown[name] != right[name]}


def check(client, sender, provider, bill):
    found = differences(client, sender, bill)
    assert found.keys() == set(NOT_RECORDED.get((sender.program, provider), ())), found


@cache
def stored_captures():
    return json.loads(lzma.decompress(CAPTURES.read_bytes())) if CAPTURES.exists() else {}


def table(captures):
    rows = [TABLE_HEAD, "| --- | --- | --- | --- | --- |"]
    for sender in SENDERS:
        runs = {provider: captures.get(sender.name_with(provider)) for provider in ALL}
        cells = [_verdict(sender, provider) if run else "-" for provider, run in runs.items()]
        version = next((run["version"] for run in runs.values() if run), "")
        rows.append(f"| {sender.title} | `{sender.package}` {version} | {' | '.join(cells)} |")
    return "\n".join(rows)


def _verdict(sender, provider):
    missing = NOT_RECORDED.get((sender.program, provider), ())
    counts = [name.removesuffix("_tokens") for name in missing if name.endswith("_tokens")]
    return f"No {' or '.join(counts)} count" if counts else "Exact"
