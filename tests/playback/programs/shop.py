"""What the programs share: a shop's tools and prompt, two customers side by side, and the telemetry.

SENDER names the instrumentation, WAY holds words such as `stream`, and CHANGE what is unlike the recording.
"""

import asyncio
import os
import runpy
import uuid
from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path

from opentelemetry import trace
from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor
from pydantic import BaseModel

SENDER, WAY, CHANGE = os.environ["SENDER"], os.environ["WAY"].split(), os.environ.get("CHANGE")
INSTRUMENTORS = {
    "openinference-openai": "openinference.instrumentation.openai:OpenAIInstrumentor",
    "openinference-anthropic": "openinference.instrumentation.anthropic:AnthropicInstrumentor",
    "openinference-agents": "openinference.instrumentation.openai_agents:OpenAIAgentsInstrumentor",
    "openinference-langchain": "openinference.instrumentation.langchain:LangChainInstrumentor",
    "otel-openai": "opentelemetry.instrumentation.genai.openai:OpenAIInstrumentor",
    "otel-anthropic": "opentelemetry.instrumentation.genai.anthropic:AnthropicInstrumentor",
    "openllmetry-openai": "opentelemetry.instrumentation.openai:OpenAIInstrumentor",
    "openllmetry-anthropic": "opentelemetry.instrumentation.anthropic:AnthropicInstrumentor",
    "openllmetry-langchain": "opentelemetry.instrumentation.langchain:LangchainInstrumentor",
}
GPT, CLAUDE = "gpt-5-mini" if "think" in WAY else "gpt-4o-mini", "claude-haiku-4-5"
THINKING = {"type": "enabled", "budget_tokens": 1024}
tickets = []

provider = TracerProvider()
if SENDER != "langfuse":
    provider.add_span_processor(BatchSpanProcessor(OTLPSpanExporter()))
trace.set_tracer_provider(provider)
if SENDER in INSTRUMENTORS:
    module, name = INSTRUMENTORS[SENDER].split(":")
    getattr(import_module(module), name)().instrument()


class Verdict(BaseModel):
    verdict: str


def open_ticket(topic: str) -> str:
    """Open a support ticket."""
    tickets.append(str(uuid.uuid4()))
    return tickets[-1]


def find_order(order: str) -> dict:
    """Look an order up."""
    return {"order": order, "state": "lost" if CHANGE == "result" else "shipped", "total": 1.1}


def refund(ticket: str, amount: float) -> str:
    """Pay an amount back."""
    if "wrapped" in WAY and "REPLAY_PLAY_URL" in os.environ:
        raise SystemExit("It refunded again.")
    if ticket not in tickets:
        raise SystemExit(f"There is no ticket {ticket}.")
    return f"refunded {amount}"


if CHANGE == "description":
    refund.__doc__ = "Pay an amount twice."
if "wrapped" in WAY:
    wrapper = Path(__file__).parents[3] / "sdk" / "python" / "replay_client" / "playback.py"
    refund = runpy.run_path(str(wrapper))["recorded"](refund)
TOOLS = {tool.__name__: tool for tool in (open_ticket, find_order, refund)}


def schema_of(tool):
    types = {str: "string", float: "number"}
    names = {name: {"type": types[kind]} for name, kind in tool.__annotations__.items() if name != "return"}
    return {"type": "object", "properties": names, "required": list(names)}


def system():
    return f"You work in a shop. It is {datetime.now(UTC).isoformat()}."


def question(customer):
    return f"I am {customer}. Please {'cancel' if CHANGE == 'prompt' else 'refund'} order A-17."


def serve_customers(serve):
    """A play meets them in the other order. A ticket of this process is printed as `<ticket>`."""

    async def one(customer):
        try:
            return await serve(customer)
        except Exception as error:  # As agents do.
            return f"failed: {error}"

    async def both():
        customers = ["Bo", "Ada"] if "REPLAY_PLAY_URL" in os.environ else ["Ada", "Bo"]
        return sorted(zip(customers, await asyncio.gather(*map(one, customers)), strict=True))

    if "bare" in WAY:
        said = asyncio.run(both())
    else:
        with trace.get_tracer("shop").start_as_current_span("shop"):
            said = asyncio.run(both())
    for customer, text in said:
        line = f"{customer}: {text}"
        for ticket in tickets:
            line = line.replace(ticket, "<ticket>")
        print(line)
