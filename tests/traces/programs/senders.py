"""Asks the question with one sender turned on: senders.py SENDER PROVIDER. Each imports only its own."""

import asyncio
import os
from importlib import import_module

import harbour
from harbour import MODEL, PROVIDER, QUESTION, SENDER, ask, ask_langchain, tide_table


def own_span():
    from opentelemetry import trace

    import_module("telemetry")
    return trace.get_tracer("harbour").start_as_current_span("harbour_agent")


def instrumented(package, names):
    module, name = names[PROVIDER]
    with own_span():
        getattr(import_module(f"{package}.instrumentation.{module}"), f"{name}Instrumentor")().instrument()
        return ask()


SDKS = {"openai": ("openai", "OpenAI"), "anthropic": ("anthropic", "Anthropic")}


def openinference():
    return instrumented("openinference", SDKS | {"gemini": ("google_genai", "GoogleGenAI")})


def openllmetry():
    return instrumented("opentelemetry", SDKS | {"gemini": ("google_generativeai", "GoogleGenerativeAi")})


def opentelemetry():
    os.environ["OTEL_SEMCONV_STABILITY_OPT_IN"] = "gen_ai_latest_experimental"
    os.environ["OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT"] = "span_only"
    names = {"openai": ("genai.openai", "OpenAI"), "gemini": ("google_genai", "GoogleGenAiSdk")}
    return instrumented("opentelemetry", names)


def anthropic_sdk():
    os.environ["ANTHROPIC_OPEN_TELEMETRY_TRACES_CONTENT_MODE"] = "content"
    with own_span():
        return ask()


def langchain():
    """Inside a span of the program's own, the Anthropic SDK's span joins the trace."""
    from openinference.instrumentation.langchain import LangChainInstrumentor

    with own_span():
        LangChainInstrumentor().instrument()
        return ask_langchain()


def langchain_alone():
    """With no span around it, the Anthropic SDK's span would be a trace of its own."""
    from openinference.instrumentation.langchain import LangChainInstrumentor

    os.environ["ANTHROPIC_OPEN_TELEMETRY"] = "false"
    import_module("telemetry")
    LangChainInstrumentor().instrument()
    return ask_langchain()


def openai_agents():
    from agents import Agent, Runner, function_tool
    from openinference.instrumentation.openai_agents import OpenAIAgentsInstrumentor

    import_module("telemetry")
    OpenAIAgentsInstrumentor().instrument()
    pilot = Agent(name="pilot", model=MODEL, tools=[function_tool(tide_table)])
    return Runner.run_sync(Agent(name="desk", model=MODEL, handoffs=[pilot]), QUESTION).final_output


def pydantic_ai():
    from pydantic_ai import Agent

    import_module("telemetry")
    Agent.instrument_all()
    prefix = "google" if PROVIDER == "gemini" else PROVIDER
    return Agent(f"{prefix}:{MODEL}", name="harbour_agent", tools=[tide_table]).run_sync(QUESTION).output


def strands():
    from strands import Agent, tool
    from strands.models.anthropic import AnthropicModel
    from strands.models.openai import OpenAIModel

    import_module("telemetry")
    model = (
        OpenAIModel(model_id=MODEL)
        if PROVIDER == "openai"
        else AnthropicModel(model_id=MODEL, max_tokens=999)
    )
    return Agent(name="harbour_agent", model=model, tools=[tool(tide_table)])(QUESTION)


def _langfuse():
    from langfuse import Langfuse

    return Langfuse(base_url=os.environ["URL"], public_key="any", secret_key=os.environ["TOKEN"])


def langfuse():
    from langfuse import observe

    _langfuse()
    import_module("langfuse.openai")
    return observe(ask, name="harbour_agent", as_type="agent")(observe(tide_table, as_type="tool"))


def langfuse_langchain():
    from langfuse.langchain import CallbackHandler

    _langfuse()
    return ask_langchain(callbacks=[CallbackHandler()])


def langsmith():
    from langchain_core.tracers.langchain import wait_for_all_tracers

    os.environ.update(LANGSMITH_TRACING="true", LANGSMITH_OTEL_ENABLED="true", LANGSMITH_OTEL_ONLY="true")
    os.environ.update(LANGSMITH_ENDPOINT=os.environ["MOCK"], ANTHROPIC_OPEN_TELEMETRY="false")
    import_module("telemetry")
    answer = ask_langchain()
    wait_for_all_tracers()
    return answer


def mlflow():
    os.environ["OTEL_EXPORTER_OTLP_PROTOCOL"] = "http/protobuf"
    import mlflow

    import_module(f"mlflow.{PROVIDER}").autolog()
    tool = mlflow.trace(tide_table, span_type="TOOL")
    return mlflow.trace(lambda: ask(tool), name="harbour_agent", span_type="AGENT")()


def laminar():
    from lmnr import Laminar, observe

    address, _, port = os.environ["URL"].rpartition(":")
    Laminar.initialize(os.environ["TOKEN"], base_url=address, http_port=int(port), force_http=True)
    answer = observe(name="harbour_agent")(lambda: ask(observe(span_type="TOOL")(tide_table)))()
    Laminar.flush()
    return answer


def litellm():
    import time

    import litellm

    with own_span():
        litellm.callbacks = ["otel"]
        os.environ["USE_OTEL_LITELLM_REQUEST_SPAN"] = "true"
        os.environ["GEMINI_API_BASE"] = os.environ["MOCK"]
        answer = harbour.ask_openai(tide_table, litellm.completion, f"{PROVIDER}/{MODEL}")
        time.sleep(2)  # It reports a call from another thread.
        return answer


def google_adk():
    from google.adk import Agent
    from google.adk.runners import InMemoryRunner

    os.environ["OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT"] = "SPAN_ONLY"
    import_module("telemetry")
    runner = InMemoryRunner(Agent(name="harbour_agent", model=MODEL, tools=[tide_table]))
    return asyncio.run(runner.run_debug(QUESTION, quiet=True))[-1].content.parts[0].text


print(globals()[SENDER]())
