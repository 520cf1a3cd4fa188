"""Laminar's `lmnr.*`. Its model calls have GenAI's names beside these."""

from replay_impl.apis.traces._payloads import read_answer, read_call
from replay_impl.apis.traces.attributes import decoded
from replay_impl.apis.traces.conventions.langchain import as_tool_call
from replay_impl.apis.traces.reading import Kind, Reading, Shown, SpanContent

KINDS: dict[str, Kind] = {"LLM": "model", "TOOL": "tool"}
SHOWN = Shown(always=("lmnr.span.type", "lmnr.span.input", "lmnr.span.output"))


def applies_to(span: SpanContent) -> bool:
    return span.attributes.has_prefix("lmnr.span.")


def read(span: SpanContent) -> Reading:
    attributes = span.attributes
    named_kind = attributes.text("lmnr.span.type") or ""
    given, result = decoded(attributes.raw("lmnr.span.input")), decoded(attributes.raw("lmnr.span.output"))
    kind = KINDS.get(named_kind)
    if kind != "model":
        reading = Reading(kind=kind, input=given, output=result)
        return as_tool_call(reading) if kind == "tool" else reading
    if attributes.has_prefix("gen_ai.input.messages", "gen_ai.prompt"):
        reading = read_answer(attributes.raw("lmnr.sdk.raw.response"))
    else:
        reading = read_call(given, result, span.repeats)
    reading.kind = kind
    return reading
