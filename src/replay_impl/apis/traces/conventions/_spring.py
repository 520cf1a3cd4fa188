"""Spring AI's `spring.ai.*`. Its model calls have GenAI's names."""

from replay_impl.apis.traces._payloads import offered_tools
from replay_impl.apis.traces.attributes import decoded
from replay_impl.apis.traces.reading import Kind, Reading, Shown, SpanContent

KINDS: dict[str, Kind] = {
    "tool_call": "tool",
    "chat_client": "agent",
    "advisor": "step",
    "vector_store": "step",
}
SHOWN = Shown(
    always=("spring.ai.kind",),
    model=("spring.ai.model.request.tool.names",),
    tool=("spring.ai.tool.definition.name", "spring.ai.tool.call.arguments", "spring.ai.tool.call.result"),
)


def applies_to(span: SpanContent) -> bool:
    return span.attributes.has_prefix("spring.ai.")


def read(span: SpanContent) -> Reading:
    attributes = span.attributes
    kind = KINDS.get(attributes.text("spring.ai.kind") or "")
    if kind == "tool":
        return Reading(
            kind=kind,
            tool_name=attributes.text("spring.ai.tool.definition.name"),
            tool_call_id=attributes.text("spring.ai.tool.call.id"),
            input=attributes.json("spring.ai.tool.call.arguments"),
            output=decoded(attributes.raw("spring.ai.tool.call.result")),
        )
    names = attributes.items("spring.ai.model.request.tool.names")
    return Reading(
        kind=kind,
        tools=offered_tools([{"name": name} for name in names] or None, span.repeats),
        input=attributes.raw("db.vector.query.content"),
    )
