"""Reads what senders keep whole: a model's request and response, tools' definitions, and documents."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from replay_impl.apis.traces._repeats import Repeats
from replay_impl.apis.traces._usage import terms_of, usage_in_response
from replay_impl.apis.traces.attributes import Fields, parsed
from replay_impl.apis.traces.messages import HISTORY_KEYS, read_request, read_response, unwrapped
from replay_impl.apis.traces.reading import Reading, filled_from, has_tokens
from replay_impl.neutral.facts import Document, OfferedTool, SharedTools, as_written, first

SYSTEM_KEYS = ("system", "instructions", "system_instruction", "systemInstruction")
CONFIG_KEYS = ("config", "generation_config", "generationConfig")
SCHEMA_KEYS = ("response_schema", "responseSchema", "response_json_schema", "responseJsonSchema")
NOT_PARAMETERS = frozenset(
    {*HISTORY_KEYS, *SYSTEM_KEYS, *CONFIG_KEYS, *SCHEMA_KEYS, "model", "model_name", "tools", "functions"}
)
MAX_KEPT_TOOL_CHARACTERS = 20_000
DOCUMENT_TEXTS = ("page_content", "pageContent", "content", "text", "document")


def read_call(request: Any, response: Any, repeats: Repeats) -> Reading:
    """A model call from its request and response, each as JSON or as a plain text."""
    reading = read_answer(response)
    reading.messages = read_request(request, repeats) or None
    fields = Fields(repeats.parsed(request))
    if fields.raw(*HISTORY_KEYS) is not None:
        reading = filled_from(reading, read_settings(fields, repeats))
        reading.input = fields.raw(*HISTORY_KEYS)
    return reading


def read_settings(request: Fields, repeats: Repeats) -> Reading:
    """All of a request but its messages."""
    config = request.object(*CONFIG_KEYS)
    if config:
        request = Fields({**config.values, **request.values})
    parameters = {name: value for name, value in request.values.items() if name not in NOT_PARAMETERS}
    schema = request.json(*SCHEMA_KEYS)
    for name in ("response_format", "text", "output_config", "output_format"):
        if name in parameters and schema is None:
            schema = output_schema(parameters[name])
            if schema is not None and name == "response_format":
                del parameters[name]
    return Reading(
        requested_model=request.text("model", "model_name"),
        tools=offered_tools(request.raw("tools", "functions"), repeats),
        parameters={name: value for name, value in parameters.items() if value is not None} or None,
        output_schema=schema,
    )


def output_schema(given: Any) -> Any:
    """The schema in a format of OpenAI's or Anthropic's."""
    outer = Fields(parsed(given))
    return (outer.object("json_schema", "format") or outer).json("schema")


def read_answer(given: Any) -> Reading:
    value = parsed(given)
    answer = read_response(value if isinstance(value, dict) else given)
    response = Fields(value)
    if not response:
        return Reading(answer=answer or None)
    message = _langchain_message(response)
    about = message.object("response_metadata") or response.object("llm_output", "llmOutput")
    usage = (message or response).object("usage_metadata", "usageMetadata", "usage")
    billed = usage_in_response(usage)
    if about:
        totals = response.object("llm_output", "llmOutput")
        names = ("token_usage", "tokenUsage", "usage")
        billed = filled_from(billed, usage_in_response(about.object(*names) or totals.object(*names)))
    vectors = _vectors(response)
    # A model's answer that happens to be JSON tells nothing of the call.
    is_message = response.text("role") is not None or response.raw("choices", "candidates") is not None
    if not (has_tokens(billed) or message or vectors or is_message or response.text("object") == "response"):
        return Reading(answer=answer or None)
    about = about or response
    tier = about.text("service_tier")
    return Reading(
        answer=None if vectors else answer or None,
        provider=about.text("model_provider"),
        model=about.text("model_name", "model", "modelVersion", "model_version"),
        finish_reason=about.text("finish_reason", "stop_reason"),
        billed=replace(billed, terms=terms_of(tier)) if tier and not billed.terms else billed,
        purpose="embedding" if vectors else None,
        response_id=_response_id(about, message, response),
        raw_response=as_written(value),
        embeddings=vectors or None,
    )


def _langchain_message(response: Fields) -> Fields:
    generation: Any = response.items("generations")
    while isinstance(generation, list) and generation:
        generation = generation[0]
    message = unwrapped(Fields(generation).raw("message") or response.values)
    return message if message.raw("response_metadata") is not None or generation else Fields()


def _response_id(about: Fields, message: Fields, response: Fields) -> str | None:
    found = about.text("id", "responseId", "response_id") or response.object("llm_output", "llmOutput").text(
        "id"
    )
    found = found or message.text("id")
    # LangChain makes up an id where the provider's is not passed on.
    return None if found is None or found.startswith(("run-", "lc_run")) else found


def _vectors(response: Fields) -> tuple[list[float], ...]:
    listed = [Fields(each).raw("embedding", "values") for each in response.items("data", "embeddings")]
    return tuple(vector for vector in listed if isinstance(vector, list))


def offered_tools(given: Any, repeats: Repeats) -> tuple[OfferedTool, ...] | None:
    """From a list of definitions, each an object or JSON text."""
    items = repeats.parsed(given)
    return repeats.of_items(_read_tools, items) if isinstance(items, list) else None


def _read_tools(items: list[Any]) -> SharedTools:
    are_texts = all(isinstance(item, str) for item in items)
    if are_texts and sum(map(len, items)) + 50 * len(items) <= MAX_KEPT_TOOL_CHARACTERS:
        return _kept_tools(tuple(items))
    return _tools_in(items)


@lru_cache(maxsize=128)
def _kept_tools(texts: tuple[str, ...]) -> SharedTools:
    """Every run of an agent offers the same tools."""
    return _tools_in(texts)


def _tools_in(items: Sequence[Any]) -> SharedTools:
    tools = []
    for item in map(Fields, map(parsed, items)):
        for each in item.items("function_declarations", "functionDeclarations") or [item.values]:
            tools.append(_read_tool(Fields(each)))
    return SharedTools(filter(None, tools))


def _read_tool(given: Fields) -> OfferedTool | None:
    tool = given.object("function", "toolSpec") or given
    name = tool.text("name")
    if name is None:
        own = given.text("type") or next(
            (key for key, value in given.values.items() if value is not None), None
        )
        return OfferedTool(own, parameters=dict(given.values)) if own else None
    names = ("parameters", "input_schema", "inputSchema", "parameters_json_schema", "parametersJsonSchema")
    schema = tool.json(*names)
    return OfferedTool(name, tool.text("description"), first(Fields(schema).raw("json"), schema))


def documents_in(given: Any) -> tuple[Document, ...] | None:
    """None unless the value is a list of documents, or holds one."""
    value = parsed(given)
    items = first(Fields(value).raw("documents", "output", "outputs", "nodes"), value)
    if not isinstance(items, list):
        return None
    documents = [_document(item) for item in items]
    return tuple(documents) if all(each.text or each.id for each in documents) else None


def _document(item: Any) -> Document:
    if isinstance(parsed(item), str):
        return Document(item)
    outer = Fields(parsed(item))
    fields = outer.object("kwargs", "node") or outer
    metadata = fields.object("metadata")
    known = (*DOCUMENT_TEXTS, "id", "score", "metadata", "type")
    others = {name: value for name, value in fields.values.items() if name not in known and value is not None}
    return Document(
        text=fields.text(*DOCUMENT_TEXTS),
        id=fields.text("id"),
        score=first(outer.number("score", "relevance_score"), metadata.number("score", "relevance_score")),
        metadata={**others, **metadata.values} or None,
    )
