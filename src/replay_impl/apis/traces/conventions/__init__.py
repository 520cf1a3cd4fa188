"""One small mapping for each family of attribute names. A span may speak several at once."""

import re
from functools import cache
from types import ModuleType

from replay_impl.apis.traces._payloads import documents_in
from replay_impl.apis.traces._usage import settled
from replay_impl.apis.traces.attributes import Fields
from replay_impl.apis.traces.conventions import (
    _laminar,
    _langsmith,
    _mlflow,
    _spring,
    genai,
    langfuse,
    openinference,
    openllmetry,
    vercel,
)
from replay_impl.apis.traces.messages import Message, tool_output
from replay_impl.apis.traces.reading import Kind, Reading, SpanContent, filled_from
from replay_impl.neutral.facts import NO_USAGE, as_written

# Where two have a value, the earlier one wins. Senders write GenAI's names beside their own, in part.
CONVENTIONS = (langfuse, openinference, vercel, _mlflow, _laminar, _langsmith, _spring, openllmetry, genai)

# Ollama and LM Studio speak OpenAI's API, so only their ports or LangChain's classes give them away.
_LOCAL_PORTS = {"11434": "ollama", "1234": "lmstudio"}
_LOCAL_CLASSES = {"ChatOllama": "ollama", "OllamaLLM": "ollama", "ChatLlamaCpp": "llama.cpp"}
_ADDRESS_KEYS = ("gen_ai.openai.api_base", "gen_ai.request.base_url", "url.full")
_HOST_AND_PORT = re.compile(r"https?://([^/]{1,300}):(\d+)")
# A closed model on this machine is behind a proxy, and is paid for. One of these may really run there.
_THIS_MACHINE = ("localhost", "127.0.0.1", "0.0.0.0", "::1", "[::1]", "host.docker.internal")
_OPEN_WEIGHTS = re.compile(r"llama|qwen|gemma|gpt-oss|deepseek-r1|mistral-7b|mixtral|phi-?\d", re.IGNORECASE)


def read_span(span: SpanContent) -> Reading | None:
    """None for a span that is not about models or agents."""
    spoken = _spoken_by(span)
    if not spoken:
        return None
    reading: Reading = spoken[0].read(span)
    for convention in spoken[1:]:
        reading = filled_from(reading, convention.read(span))
    reading.kind = reading.kind or _likely_kind(reading)
    if reading.billed is not NO_USAGE:
        reading.usage = filled_from(reading.billed, reading.usage)
    if reading.usage is not NO_USAGE:
        reading.usage = settled(reading.usage, reading.model or reading.requested_model)
    if reading.kind == "model":
        _finish_model_call(reading, span)
    elif reading.kind == "tool":
        _finish_tool_call(reading, span.attributes)
    if reading.purpose == "retrieval" and reading.documents is None:
        reading.documents = documents_in(reading.output)
    others = span.attributes.without(_shown(spoken, reading.kind))
    reading.attributes = others | (reading.attributes or {}) or None
    return reading


def _spoken_by(span: SpanContent) -> tuple[ModuleType, ...]:
    if span.events:
        return tuple(convention for convention in CONVENTIONS if convention.applies_to(span))
    shape = span.attributes.shape
    if shape.conventions is None:
        shape.conventions = tuple(convention for convention in CONVENTIONS if convention.applies_to(span))
    return shape.conventions


@cache
def _shown(spoken: tuple[ModuleType, ...], kind: Kind) -> frozenset[str]:
    return frozenset(name for each in spoken for name in (*each.SHOWN.always, *getattr(each.SHOWN, kind, ())))


def _likely_kind(reading: Reading) -> Kind:
    """Older senders name no kind, and a limit on attributes can drop it."""
    if reading.tool_name:
        return "tool"
    if reading.model or reading.requested_model or reading.answer or reading.messages:
        return "model"
    return "agent" if reading.agent else "step"


def _finish_model_call(reading: Reading, span: SpanContent) -> None:
    reading.provider = _local_provider(reading, span) or reading.provider
    answer = reading.answer or []
    if len(answer) > 1 and _are_choices(answer, Fields(reading.parameters)):
        for number, message in enumerate(answer):
            message.choice = number


def _local_provider(reading: Reading, span: SpanContent) -> str | None:
    given = span.attributes.text(*_ADDRESS_KEYS)
    address = _HOST_AND_PORT.match(given) if given else None
    host, port = address.groups() if address else map(span.attributes.text, ("server.address", "server.port"))
    if port in _LOCAL_PORTS:
        return _LOCAL_PORTS[port]
    if host in _THIS_MACHINE and _OPEN_WEIGHTS.search(reading.model or reading.requested_model or ""):
        return "local"
    return _LOCAL_CLASSES.get(span.name)


def _are_choices(answer: list[Message], parameters: Fields) -> bool:
    """Several messages may as well be the items of one answer."""
    if any(message.choice for message in answer):
        return False
    asked_for = parameters.count("n", "choice.count", "candidate_count")
    if asked_for is not None:
        return asked_for > 1
    return all(message.finish_reason and (message.parts or message.refusal) for message in answer)


def _finish_tool_call(reading: Reading, attributes: Fields) -> None:
    """MCP reports a tool's error as a result, so the span around it seems to have gone well."""
    output = Fields(reading.output)
    result = Fields(output.raw("result", "value")) if len(output.values) == 1 else output
    is_error = any(each.raw("isError", "is_error") is True for each in (output, result))
    if is_error:
        reading.error = reading.error or as_written(tool_output((result or output).raw("content"))) or None
    is_printed = isinstance(reading.output, str) and reading.output.endswith(
        ("isError=True", "is_error=True")
    )
    if is_error or is_printed or attributes.text("error.type") == "tool_error":
        reading.failed = True
