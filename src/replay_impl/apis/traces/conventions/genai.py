"""OpenTelemetry's own `gen_ai.*`, with content in attributes, in span events or in log records.

It includes what pydantic-ai, Google's ADK, LiteLLM, MCP and Anthropic's SDK write beside those names.
"""

from replay_impl.apis.traces._payloads import documents_in, offered_tools, output_schema, read_call
from replay_impl.apis.traces._repeats import Repeats
from replay_impl.apis.traces.attributes import NO_FIELDS, Fields, parsed
from replay_impl.apis.traces.conventions._genai_usage import billed_usage, stated_usage
from replay_impl.apis.traces.messages import Message, read_messages, read_response, tool_output
from replay_impl.apis.traces.reading import Kind, Occurrence, Reading, Shown, SpanContent, filled_from
from replay_impl.neutral.facts import first

DETAILS_EVENT = "gen_ai.client.inference.operation.details"
CHOICE_EVENT = "gen_ai.choice"
MESSAGE_EVENTS = {f"gen_ai.{role}.message": role for role in ("system", "user", "assistant", "tool")}
# These events carry attributes that could as well be the span's.
ATTRIBUTE_EVENTS = (DETAILS_EVENT, "gen_ai.content.prompt", "gen_ai.content.completion")
CONTENT_EVENTS = (*ATTRIBUTE_EVENTS, *MESSAGE_EVENTS, CHOICE_EVENT)
KINDS: dict[str, Kind] = {
    "chat": "model",
    "text_completion": "model",
    "completion": "model",
    "generate_content": "model",
    "embeddings": "model",
    "embedding": "model",
    "execute_tool": "tool",
    "invoke_agent": "agent",
    "create_agent": "step",
    "invoke_workflow": "step",
    "retrieval": "step",
}
FRAMEWORKS = ("strands-agents", "langchain", "langgraph", "gcp.vertex.agent", "spring_ai")
SHOWN = Shown(
    always=(
        *("gen_ai.operation.name", "gen_ai.input.messages", "gen_ai.output.messages"),
        *("gen_ai.system_instructions", "gen_ai.retrieval.documents", "gen_ai.agent.name"),
    ),
    model=(
        *("gen_ai.request.", "gen_ai.provider.name", "gen_ai.system", "gen_ai.tool.definitions"),
        *("gen_ai.response.id", "gen_ai.response.model", "gen_ai.response.finish_reasons"),
        *("gen_ai.usage.input_tokens", "gen_ai.usage.output_tokens", "gen_ai.usage.total_tokens"),
        *("gen_ai.usage.cache_read.input_tokens", "gen_ai.usage.cache_creation.input_tokens"),
        *(
            "gen_ai.prompt",
            "gen_ai.completion",
            "gcp.vertex.agent.llm_request",
            "gcp.vertex.agent.llm_response",
        ),
    ),
    tool=(
        *("gen_ai.tool.name", "gen_ai.tool.call.id", "gen_ai.tool.call.arguments", "gen_ai.tool.call.result"),
        *("gcp.vertex.agent.tool_call_args", "gcp.vertex.agent.tool_response"),
    ),
)
_RAW_REQUESTS = ("gen_ai.prompt", "gcp.vertex.agent.llm_request", "request_data")
_RAW_RESPONSES = ("gen_ai.completion", "gcp.vertex.agent.llm_response", "response_data")
_FIRST_CHUNK_SECONDS = (
    "gen_ai.response.time_to_first_chunk",
    "gen_ai.client.operation.time_to_first_chunk",
    "gen_ai.server.time_to_first_token",
)


def applies_to(span: SpanContent) -> bool:
    has_own = span.attributes.has_prefix("gen_ai.", "mcp.method.name")
    return has_own or any(event.name in CONTENT_EVENTS for event in span.events)


def read(span: SpanContent) -> Reading:
    attributes, repeats = _all_attributes(span), span.repeats
    events = span.events + _events_in_attribute(attributes)
    provider = attributes.text("gen_ai.provider.name", "gen_ai.system")
    choices = [_payload(event) for event in events if event.name == CHOICE_EVENT]
    choice = choices[0] if choices else NO_FIELDS
    reading = Reading(
        kind=_kind(attributes),
        agent=attributes.text("gen_ai.agent.name", "agent_name"),
        provider=None if provider in FRAMEWORKS else provider,
        requested_model=attributes.text("gen_ai.request.model"),
        model=attributes.text("gen_ai.response.model"),
        tool_name=attributes.text("gen_ai.tool.name"),
        tool_call_id=attributes.text("gen_ai.tool.call.id"),
        failed=attributes.text("gen_ai.tool.status", "gen_ai.task.status") in ("error", "failure") or None,
        usage=stated_usage(attributes),
    )
    if reading.kind == "tool" or (reading.kind is None and reading.tool_name):
        reading.input, reading.output = _arguments(attributes, events), _result(attributes, choice)
        return reading
    reading.messages = _messages(attributes, events, repeats) or None
    reading.answer = _answer(attributes, choices) or None
    reading.finish_reason = _finish_reason(attributes) or choice.text("finish_reason")
    reading.input = attributes.raw("gen_ai.retrieval.query.text")
    reading.output = attributes.json("final_result")
    reading.documents = documents_in(attributes.raw("gen_ai.retrieval.documents"))
    if reading.kind != "agent":
        _add_call(reading, attributes, repeats)
    if attributes.raw(*_RAW_REQUESTS, *_RAW_RESPONSES) is not None and not attributes.raw(
        "langsmith.span.kind"
    ):
        whole = read_call(attributes.raw(*_RAW_REQUESTS), attributes.raw(*_RAW_RESPONSES), repeats)
        reading = filled_from(reading, whole)
    if not any(message.role == "system" for message in reading.messages or ()):
        system = read_messages(attributes.raw("gen_ai.system_instructions"), "system")
        reading.messages = system + (reading.messages or []) or None
    return reading


def _add_call(reading: Reading, attributes: Fields, repeats: Repeats) -> None:
    parameters = attributes.under("gen_ai.request.")
    parameters.pop("model", None)
    schema = parsed(parameters.pop("structured_output_schema", None))
    own_request = Fields(repeats.parsed(attributes.raw("model_request_parameters")))
    reading.parameters = parameters or None
    reading.output_schema = first(
        output_schema(schema), schema, own_request.object("output_object").raw("json_schema")
    )
    reading.tools = offered_tools(attributes.raw("gen_ai.tool.definitions"), repeats)
    reading.response_id = attributes.text("gen_ai.response.id", "gen_ai.response_id")
    reading.billed = billed_usage(attributes)
    if attributes.text("gen_ai.operation.name") in ("embeddings", "embedding"):
        reading.purpose = "embedding"
    waited = attributes.amount(*_FIRST_CHUNK_SECONDS)
    if waited is not None:
        is_in_milliseconds = attributes.text("gen_ai.provider.name", "gen_ai.system") == "strands-agents"
        reading.first_token_ms = waited if is_in_milliseconds else waited * 1000


def _all_attributes(span: SpanContent) -> Fields:
    values: dict[str, object] = {}
    for event in span.events:
        if event.name in ATTRIBUTE_EVENTS:
            values.update(Fields(event.body).values)
            values.update(event.attributes.values)
    return Fields({**values, **span.attributes.values}) if values else span.attributes


def _events_in_attribute(attributes: Fields) -> list[Occurrence]:
    """The first versions of pydantic-ai list the message events in one attribute."""
    listed = map(Fields, attributes.items("events"))
    return [Occurrence(event.text("event.name") or "", event) for event in listed]


def _kind(attributes: Fields) -> Kind | None:
    operation = attributes.text("gen_ai.operation.name")
    if attributes.raw("anthropic.message.count_tokens.input_tokens") is not None:
        return "step"  # It names a model, but asks none.
    if operation is None:
        return "tool" if attributes.text("mcp.method.name") == "tools/call" else None
    is_one_call = attributes.text("gen_ai.response.model", "gen_ai.response.id") is not None
    return KINDS.get(operation, "model" if is_one_call else "step")


def _payload(event: Occurrence) -> Fields:
    """A log record has its content in its body, and a span event in its attributes."""
    return Fields(parsed(event.body)) or event.attributes.object("gen_ai.event.content") or event.attributes


def _finish_reason(attributes: Fields) -> str | None:
    reasons = attributes.items("gen_ai.response.finish_reasons")
    if reasons and isinstance(reasons[0], str):
        return reasons[0]
    names = ("finish_reasons", "finish_reason", "stop_reason")
    return attributes.text(*(f"gen_ai.response.{name}" for name in names), "anthropic.message.stop_reason")


def _messages(attributes: Fields, events: list[Occurrence], repeats: Repeats) -> list[Message]:
    messages = read_messages(attributes.raw("gen_ai.input.messages"), "user", repeats)
    return messages or [message for event in events for message in _messages_of_event(event)]


def _messages_of_event(event: Occurrence) -> list[Message]:
    role = MESSAGE_EVENTS.get(event.name)
    if role is None:
        return []
    payload = _payload(event)
    content = payload.raw("content")
    is_span_event = event.body is None
    if is_span_event and payload.raw("tool_calls", "id") is None:
        return read_messages(content, role)  # Strands writes the content's blocks as JSON.
    return read_messages({"role": role, **payload.values, "content": content}, role)


def _answer(attributes: Fields, choices: list[Fields]) -> list[Message]:
    listed = attributes.raw("gen_ai.output.messages")
    if listed is not None:
        return [] if listed == "[]" else read_response(listed)
    answer = []
    for choice in {choice.count("index") or 0: choice for choice in reversed(choices)}.values():
        for message in _messages_of_choice(choice):
            message.choice = choice.count("index") or 0
            message.finish_reason = message.finish_reason or choice.text("finish_reason")
            answer.append(message)
    return sorted(answer, key=lambda message: message.choice)


def _messages_of_choice(choice: Fields) -> list[Message]:
    message = choice.json("message")
    if isinstance(message, dict):
        defaults = {"role": "assistant", "content": None, "tool_calls": choice.raw("tool_calls")}
        return read_messages(defaults | message, "assistant")
    return read_messages(choice.raw("message", "content"), "assistant")


def _arguments(attributes: Fields, events: list[Occurrence]) -> object:
    keys = ("gen_ai.tool.call.arguments", "gen_ai.tool.arguments", "tool_arguments")
    in_events = [_payload(event).json("content") for event in events if event.name in MESSAGE_EVENTS]
    asked = read_messages(attributes.raw("gen_ai.input.messages"), "tool")
    in_messages = [request.arguments for message in asked for request in message.tool_requests]
    return first(attributes.json(*keys, "gcp.vertex.agent.tool_call_args"), *in_events, *in_messages)


def _result(attributes: Fields, choice: Fields) -> object:
    keys = (
        "gen_ai.tool.call.result",
        "gen_ai.tool.result",
        "tool_response",
        "gcp.vertex.agent.tool_response",
    )
    given = read_messages(attributes.raw("gen_ai.output.messages"), "tool")
    in_messages = [message.content for message in given]
    return parsed(tool_output(first(attributes.json(*keys), choice.json("message"), *in_messages)))
