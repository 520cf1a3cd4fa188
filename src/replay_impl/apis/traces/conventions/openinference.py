"""OpenInference, which Arize's instrumentations write: `openinference.span.kind`, `llm.*` and `tool.*`."""

from typing import Any

from replay_impl.apis.traces._payloads import offered_tools, read_answer, read_settings
from replay_impl.apis.traces._repeats import Repeats
from replay_impl.apis.traces._usage import parts_of
from replay_impl.apis.traces.attributes import Fields, parsed
from replay_impl.apis.traces.conventions.langchain import as_tool_call
from replay_impl.apis.traces.messages import HISTORY_KEYS, Message, read_request, role_named, text_part
from replay_impl.apis.traces.reading import Kind, Reading, Shown, SpanContent, filled_from
from replay_impl.neutral.facts import NO_USAGE, Document, ToolRequest, Usage

KINDS: dict[str, Kind] = {"LLM": "model", "EMBEDDING": "model", "TOOL": "tool", "AGENT": "agent"}
MODEL_PREFIXES = ("llm.model_name", "llm.token_count.", "llm.input_messages.", "llm.output_messages.")
_PLAIN_MESSAGE = frozenset({"message.role", "message.content", "message.tool_call_id", "message.name"})
_COUNT = "llm.token_count."
SHOWN = Shown(
    always=(
        *("input.value", "input.mime_type", "output.value", "output.mime_type", "openinference.span.kind"),
        *("retrieval.documents.", "reranker.output_documents."),
    ),
    model=(
        *("llm.input_messages.", "llm.output_messages.", "llm.tools.", "llm.invocation_parameters"),
        *("llm.model_name", "llm.provider", "llm.system", "llm.finish_reason", "llm.cost.total"),
        *("embedding.embeddings.", "embedding.model_name", "embedding.invocation_parameters"),
        *(_COUNT + name for name in ("prompt", "completion", "total", "completion_details.reasoning")),
        *(_COUNT + name for name in ("prompt_details.cache_read", "prompt_details.cache_write")),
    ),
    tool=("tool.name", "tool.id", "tool_call.id"),
)


def applies_to(span: SpanContent) -> bool:
    return span.attributes.has_prefix(
        "openinference.span.kind", "input.value", "output.value", "retrieval.documents.", *MODEL_PREFIXES
    )


def read(span: SpanContent) -> Reading:
    attributes = span.attributes
    named_kind = (attributes.text("openinference.span.kind") or "").upper()
    kind = KINDS.get(named_kind, "step") if named_kind else None
    if kind == "model" or (kind is None and attributes.has_prefix(*MODEL_PREFIXES)):
        reading = _model_call(attributes, span.repeats)
        if named_kind == "EMBEDDING":
            _add_embeddings(reading, attributes)
    else:
        reading = Reading(input=attributes.json("input.value"), output=attributes.json("output.value"))
        reading.tool_name = attributes.text("tool.name")
        reading.tool_call_id = attributes.text("tool.id", "tool_call.id")
    reading.kind = kind
    reading.agent = attributes.text("agent.name") or (span.name if kind == "agent" else None)
    reading.usage = _usage(attributes)
    if attributes.has_prefix("retrieval.documents.", "reranker.output_documents."):
        found = attributes.numbered("retrieval.documents") + attributes.numbered("reranker.output_documents")
        reading.documents = tuple(map(_document, found))
    if named_kind in ("RETRIEVER", "RERANKER"):
        reading.purpose = "retrieval"
        reading.input = reading.input or attributes.raw("reranker.query")
    return as_tool_call(reading) if kind == "tool" else reading


def _model_call(attributes: Fields, repeats: Repeats) -> Reading:
    """The whole request and response stand in for what a limit on attributes has dropped."""
    request = Fields(repeats.parsed(attributes.raw("input.value")))
    parameters = attributes.raw("llm.invocation_parameters", "embedding.invocation_parameters")
    settings = repeats.of_items(_read_parameters, [parameters])
    reading = Reading(
        requested_model=settings.requested_model,
        tools=settings.tools,
        parameters=settings.parameters,
        output_schema=settings.output_schema,
    )
    is_whole_request = request.raw(*HISTORY_KEYS) is not None
    if is_whole_request:
        reading = filled_from(read_settings(request, repeats), reading)
        reading.messages = read_request(request.values, repeats)
    if attributes.raw("output.value") is not None:
        reading = filled_from(reading, read_answer(attributes.raw("output.value")))
    if len(reading.messages or ()) < len(attributes.shape.numbered("llm.input_messages")):
        reading.messages = repeats.of_numbered(_question, attributes, "llm.input_messages")
        is_listed = isinstance(repeats.parsed(attributes.raw("input.value")), list)
        if not is_whole_request and not is_listed:
            _keep_unless_said(reading, attributes, "input.value", reading.messages)
    if not reading.messages:
        prompts = attributes.raw("llm.prompts.0.prompt.text", "llm.prompts", "input.value")
        reading.messages = read_request(prompts, repeats) or None
    if not (reading.raw_response and reading.answer):
        answer = [_message(fields, "assistant") for fields in attributes.numbered("llm.output_messages")]
        reading.answer = answer or reading.answer
        if answer and not reading.raw_response:
            _keep_unless_said(reading, attributes, "output.value", answer)
    if reading.tools is None and attributes.has_prefix("llm.tools."):
        schemas = [attributes.values[keys[0]] for _, keys in attributes.shape.numbered("llm.tools")]
        reading.tools = offered_tools(_tool_definitions(attributes, schemas), repeats)
    reading.provider = attributes.text("llm.provider", "llm.system") or reading.provider
    reading.requested_model = reading.requested_model or attributes.text("llm.request.model_name")
    names = ("llm.response.model_name", "llm.model_name", "embedding.model_name")
    reading.model = attributes.text(*names) or reading.model
    reading.finish_reason = attributes.text("llm.finish_reason") or reading.finish_reason
    return reading


def _keep_unless_said(reading: Reading, attributes: Fields, key: str, messages: list[Message]) -> None:
    """A value that the messages were not read from stays among the other attributes."""
    value = attributes.raw(key)
    if value is not None and value != messages[-1].content:
        reading.attributes = (reading.attributes or {}) | {key: value}


def _read_parameters(texts: list[Any]) -> Reading:
    return read_settings(Fields(parsed(texts[0])), Repeats())


def _tool_definitions(attributes: Fields, first_values: list[Any]) -> list[Any]:
    """A tool is one JSON text, which newer senders write its name and description beside."""
    if all(names == ("tool.json_schema",) for names, _ in attributes.shape.numbered("llm.tools")):
        return first_values
    return [tool.raw("tool.json_schema") or tool.under("tool.") for tool in attributes.numbered("llm.tools")]


def _add_embeddings(reading: Reading, attributes: Fields) -> None:
    listed = attributes.numbered("embedding.embeddings")
    texts = [each.raw("embedding.text") for each in listed if each.raw("embedding.text") is not None]
    given = attributes.json("input.value")
    reading.purpose = "embedding"
    reading.input = texts or Fields(given).raw(*HISTORY_KEYS) or given
    reading.embeddings = (
        tuple(filter(None, (each.items("embedding.vector") for each in listed))) or reading.embeddings
    )


def _question(fields: Fields) -> list[Message]:
    return [_message(fields, "user")]


def _message(fields: Fields, default_role: str) -> Message:
    call_id = fields.text("message.tool_call_id")
    message = Message("tool" if call_id else role_named(fields.text("message.role") or default_role))
    if message.role == "tool":
        message.tool_call_id, message.tool_name = call_id, fields.text("message.name")
    content = fields.raw("message.content")
    if not _PLAIN_MESSAGE.issuperset(fields.values):
        for part in fields.numbered("message.contents"):
            _add_part(message, part)
        message.tool_requests = [
            ToolRequest(
                call.text("tool_call.id"),
                call.text("tool_call.function.name"),
                call.json("tool_call.function.arguments"),
            )
            for call in fields.numbered("message.tool_calls")
        ]
        if name := fields.text("message.function_call_name"):
            message.tool_requests.append(
                ToolRequest(None, name, fields.json("message.function_call_arguments_json"))
            )
        message.refusal = fields.text("message.refusal")
    if not message.parts and content not in (None, ""):
        message.parts.append(text_part(content))
    return message


def _add_part(message: Message, part: Fields) -> None:
    kind, text = part.text("message_content.type"), part.text("message_content.text")
    image = part.text("message_content.image.image.url", "message_content.image.url")
    if image:
        message.parts.append({"type": "image", "url": image})
    elif kind in ("reasoning", "thinking"):
        message.reasoning += [text] if text else []
    elif kind == "refusal":
        message.refusal = text
    elif text:
        message.parts.append(text_part(text))
    elif kind not in (None, "text", "tool_use"):
        message.parts.append(part.under("message_content."))


def _document(fields: Fields) -> Document:
    own = fields.under("document.")
    text, metadata = own.pop("content", None), parsed(own.pop("metadata", None))
    others = {name: value for name, value in own.items() if name not in ("id", "score")}
    return Document(
        text=None if text is None else str(text),
        id=fields.text("document.id"),
        score=fields.number("document.score"),
        metadata=others | {"metadata": metadata} if others else metadata,
    )


def _usage(attributes: Fields) -> Usage:
    if not attributes.has_prefix(_COUNT, "llm.cost."):
        return NO_USAGE
    counts = Fields(attributes.under(_COUNT))
    cost = attributes.amount("llm.cost.total")
    halves = attributes.amount("llm.cost.prompt"), attributes.amount("llm.cost.completion")
    return Usage(
        tokens_in=counts.count("prompt"),
        tokens_out=counts.count("completion"),
        tokens=counts.count("total"),
        cost_usd=sum(filter(None, halves)) if cost is None and any(halves) else cost,
        cached_tokens=counts.count("prompt_details.cache_read", "prompt_details.cache_input"),
        cache_write_tokens=counts.count("prompt_details.cache_write"),
        reasoning_tokens=counts.count("completion_details.reasoning"),
        parts=parts_of(
            input_audio_tokens=counts.count("prompt_details.audio"),
            output_audio_tokens=counts.count("completion_details.audio"),
        ),
    )
