"""LangSmith's OpenTelemetry mode. `gen_ai.prompt` and `gen_ai.completion` hold any run's input and output."""

from replay_impl.apis.traces._payloads import read_call
from replay_impl.apis.traces._usage import usage_in_response
from replay_impl.apis.traces.attributes import Fields, parsed
from replay_impl.apis.traces.conventions.langchain import as_tool_call
from replay_impl.apis.traces.reading import Kind, Reading, Shown, SpanContent

KINDS: dict[str, Kind] = {"llm": "model", "embedding": "model", "tool": "tool"}
PARAMETERS = ("temperature", "top_p", "top_k", "max_tokens", "max_completion_tokens", "seed", "stop", "n")
SHOWN = Shown(always=("langsmith.span.kind", "gen_ai.prompt", "gen_ai.completion"))


def applies_to(span: SpanContent) -> bool:
    return span.attributes.has_prefix("langsmith.span.kind")


def read(span: SpanContent) -> Reading:
    attributes = span.attributes
    named_kind = (attributes.text("langsmith.span.kind") or "").lower()
    kind = KINDS.get(named_kind, "step")
    given, result = attributes.raw("gen_ai.prompt"), attributes.raw("gen_ai.completion")
    if kind == "model":
        reading = read_call(given, result, span.repeats)
        # Its `gen_ai.system` is only a guess from the model's name.
        reading.provider = attributes.text("langsmith.metadata.ls_provider") or reading.provider
        about = attributes.under("langsmith.metadata.")
        reading.parameters = (
            reading.parameters or {name: about[name] for name in PARAMETERS if name in about} or None
        )
        reading.usage = usage_in_response(attributes.object("langsmith.metadata.usage_metadata"))
    else:
        output = parsed(result)
        is_wrapped = Fields(output).values.keys() == {"output"}
        reading = Reading(input=parsed(given), output=output["output"] if is_wrapped else output)
    reading.kind = kind
    if named_kind == "retriever":
        reading.purpose = "retrieval"
    return as_tool_call(reading) if kind == "tool" else reading
