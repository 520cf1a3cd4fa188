"""MLflow's `mlflow.*`. It writes every value as JSON."""

from dataclasses import replace

from replay_impl.apis.traces._payloads import offered_tools, read_call
from replay_impl.apis.traces._usage import parts_of
from replay_impl.apis.traces.attributes import Fields, decoded
from replay_impl.apis.traces.conventions.langchain import as_tool_call
from replay_impl.apis.traces.reading import Kind, Reading, Shown, SpanContent
from replay_impl.neutral.facts import NO_USAGE, Usage

KINDS: dict[str, Kind] = {
    "LLM": "model",
    "CHAT_MODEL": "model",
    "EMBEDDING": "model",
    "TOOL": "tool",
    "AGENT": "agent",
}
SHOWN = Shown(
    always=("mlflow.spanType", "mlflow.spanInputs", "mlflow.spanOutputs"),
    model=("mlflow.chat.tools", "mlflow.chat.tokenUsage", "mlflow.llm.model", "mlflow.llm.provider"),
)


def applies_to(span: SpanContent) -> bool:
    return span.attributes.has_prefix("mlflow.span")


def read(span: SpanContent) -> Reading:
    given, result = (span.attributes.raw(f"mlflow.span{part}") for part in ("Inputs", "Outputs"))
    names = ("spanType", "llm.model", "llm.provider", "chat.tokenUsage", "llm.cost")
    own = Fields({name: decoded(span.attributes.raw(f"mlflow.{name}")) for name in names})
    named_kind = own.text("spanType") or ""
    kind = KINDS.get(named_kind, "step")
    if kind == "model":
        is_object = isinstance(given, str) and given.startswith(("{", "["))
        reading = read_call(given if is_object else decoded(given), decoded(result), span.repeats)
        reading.tools = reading.tools or offered_tools(span.attributes.raw("mlflow.chat.tools"), span.repeats)
    else:
        reading = Reading(input=decoded(given), output=decoded(result))
    reading.kind = kind
    reading.agent = span.name if kind == "agent" else None
    reading.model = reading.model or own.text("llm.model")
    reading.provider = own.text("llm.provider") or reading.provider
    reading.usage = _usage(own.object("chat.tokenUsage"))
    cost = own.object("llm.cost").amount("total_cost")
    if cost is not None:
        reading.usage = replace(reading.usage, cost_usd=cost)
    if named_kind in ("RETRIEVER", "RERANKER"):
        reading.purpose = "retrieval"
    elif named_kind == "EMBEDDING":
        reading.purpose = "embedding"
    return as_tool_call(reading) if kind == "tool" else reading


def _usage(counts: Fields) -> Usage:
    """The names are Anthropic's, but here the input includes the cache."""
    if not counts:
        return NO_USAGE
    return Usage(
        tokens_in=counts.count("input_tokens"),
        tokens_out=counts.count("output_tokens"),
        tokens=counts.count("total_tokens"),
        cached_tokens=counts.count("cache_read_input_tokens"),
        cache_write_tokens=counts.count("cache_creation_input_tokens"),
        parts=parts_of(cache_write_1h_tokens=counts.count("cache_creation_input_tokens_above_1hr")),
    )
