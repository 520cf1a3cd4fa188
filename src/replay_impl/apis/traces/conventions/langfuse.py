"""The Langfuse SDK's `langfuse.observation.*`."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from replay_impl.apis.traces._payloads import offered_tools, read_call, read_settings
from replay_impl.apis.traces._repeats import Repeats
from replay_impl.apis.traces._usage import parts_of, usage_in_response
from replay_impl.apis.traces.attributes import Fields, decoded
from replay_impl.apis.traces.conventions.langchain import as_tool_call
from replay_impl.apis.traces.reading import Kind, Reading, Shown, SpanContent, filled_from
from replay_impl.base import clock
from replay_impl.neutral.facts import Usage, first

PREFIX = "langfuse.observation."
KINDS: dict[str, Kind] = {"generation": "model", "embedding": "model", "tool": "tool", "agent": "agent"}
SHOWN = Shown(
    always=(f"{PREFIX}type", f"{PREFIX}input", f"{PREFIX}output"),
    model=(f"{PREFIX}model.name", f"{PREFIX}model.parameters"),
)


def applies_to(span: SpanContent) -> bool:
    return span.attributes.has_prefix(PREFIX, "langfuse.trace.input", "langfuse.trace.output")


def read(span: SpanContent) -> Reading:
    own = Fields(span.attributes.under(PREFIX))
    named_kind = (own.text("type") or "").lower()
    kind = KINDS.get(named_kind, "step") if named_kind else None
    if kind == "model" or (kind is None and own.text("model.name", "model")):
        reading = _model_call(own, span.repeats)
    else:
        given = first(own.json("input"), decoded(span.attributes.raw("langfuse.trace.input")))
        reading = Reading(input=_arguments(given), output=own.json("output"))
    reading.kind = kind
    reading.agent = span.name if kind == "agent" else None
    reading.model = own.text("model.name", "model") or reading.model
    reading.trace_output = decoded(span.attributes.raw("langfuse.trace.output"))
    reading.usage = _tokens(own.object("usage_details"))
    if own.object("cost_details"):
        reading.usage = replace(reading.usage, cost_usd=_cost(own.object("cost_details")))
    if own.text("level") == "ERROR":
        reading.failed, reading.error = True, own.text("status_message")
    if named_kind == "retriever":
        reading.purpose = "retrieval"
    elif named_kind == "embedding":
        reading.purpose = "embedding"
    return as_tool_call(reading) if kind == "tool" else reading


def _model_call(own: Fields, repeats: Repeats) -> Reading:
    given, definitions = own.raw("input"), []
    listed = repeats.parsed(given)
    if isinstance(listed, list):  # Its LangChain handler lists the offered tools as messages.
        definitions = [item["content"] for item in listed if _is_definition(Fields(item))]
        given = [item for item in listed if not _is_definition(Fields(item))] if definitions else given
    reading = read_call(given, own.raw("output"), repeats)
    reading = filled_from(reading, read_settings(own.object("model.parameters"), repeats))
    reading.tools = reading.tools or offered_tools(definitions or None, repeats)
    reading.input = first(reading.input, listed)
    reading.provider = reading.provider or (own.text("metadata.ls_provider") or "").strip('"') or None
    with suppress(ValueError):
        reading.first_token_at = clock.parse_time((own.text("completion_start_time") or "").strip('"'))
    return reading


def _is_definition(message: Fields) -> bool:
    content = Fields(message.raw("content"))
    is_bare = message.values.keys() == {"role", "content"} and message.text("role") == "tool"
    return (
        is_bare and content.raw("function", "input_schema", "function_declarations", "parameters") is not None
    )


def _arguments(given: Any) -> Any:
    """`@observe` records a function's call as its `args` and `kwargs`."""
    call = Fields(given)
    if call.values.keys() != {"args", "kwargs"}:
        return given
    positional = call.items("args")
    if not positional:
        return call.raw("kwargs")
    return positional[0] if len(positional) == 1 and not call.raw("kwargs") else given


def _tokens(details: Fields) -> Usage:
    """Langfuse's own form has a count for each kind of token, and `input` leaves out the other kinds."""
    if details.count("input", "output") is None:
        return usage_in_response(details)
    counts = {name: details.count(name) or 0 for name in details.values}

    def total_of(*words: str) -> int | None:
        found = [count for name, count in counts.items() if any(word in name for word in words)]
        return max(found) if found else None  # Several names tell of the same tokens.

    read = total_of("cache_read", "cached_tokens", "cached_content")
    for_an_hour = total_of("ephemeral_1h")
    by_lifetime = (for_an_hour or 0) + (total_of("ephemeral_5m") or 0)
    written = total_of("cache_creation", "cache_write")
    written = max(written or 0, by_lifetime) or written
    reasoning = total_of("reasoning", "thinking", "thoughts")
    tokens_in, tokens_out = details.count("input"), details.count("output")
    if details.count("total") != (tokens_in or 0) + (tokens_out or 0):
        tokens_in = (tokens_in or 0) + (read or 0) + (written or 0) + _others(counts, "input_")
        tokens_out = tokens_out if tokens_out is None else tokens_out + _others(counts, "output_")
    return Usage(
        tokens_in=tokens_in,
        tokens_out=tokens_out,
        tokens=details.count("total"),
        cached_tokens=read,
        cache_write_tokens=written,
        reasoning_tokens=reasoning,
        parts=parts_of(
            cache_write_1h_tokens=for_an_hour,
            input_audio_tokens=total_of("input_audio"),
            output_audio_tokens=total_of("output_audio"),
        ),
    )


def _others(counts: dict[str, int], prefix: str) -> int:
    """LangChain's counts for a service tier repeat all the others."""
    apart = ("cache", "ephemeral", "priority", "flex")
    return sum(
        n for name, n in counts.items() if name.startswith(prefix) and not any(w in name for w in apart)
    )


def _cost(details: Fields) -> float | None:
    parts = [details.amount(key) for key in details.values]
    stated = [part for part in parts if part is not None]
    total = details.amount("total")
    return sum(stated) if total is None and stated else total
