"""OpenLLMetry's `traceloop.*`, and the `gen_ai.prompt.N.*` that it and other older senders write."""

from typing import Any

from replay_impl.apis.traces._payloads import offered_tools
from replay_impl.apis.traces.attributes import Fields, parsed
from replay_impl.apis.traces.conventions.langchain import as_tool_call
from replay_impl.apis.traces.messages import Message, read_messages
from replay_impl.apis.traces.reading import Kind, Reading, Shown, SpanContent
from replay_impl.neutral.facts import first, present

KINDS: dict[str, Kind] = {"tool": "tool", "agent": "agent", "workflow": "agent", "task": "step"}
SHOWN = Shown(
    always=("traceloop.span.kind", "traceloop.entity.input", "traceloop.entity.output"),
    model=("llm.request.type", "llm.request.functions.", "gen_ai.prompt.", "gen_ai.completion."),
)
_PARAMETERS = (
    "top_k",
    "frequency_penalty",
    "presence_penalty",
    "chat.stop_sequences",
    "request.reasoning_effort",
)


def applies_to(span: SpanContent) -> bool:
    return span.attributes.has_prefix(
        "traceloop.", "llm.request.type", "gen_ai.prompt.", "gen_ai.completion.", "llm.request.functions."
    )


def read(span: SpanContent) -> Reading:
    attributes = span.attributes
    kind = KINDS.get(attributes.text("traceloop.span.kind") or "")
    if attributes.text("llm.request.type"):
        kind = "model"
    name = attributes.text("traceloop.entity.name")
    given = attributes.json("traceloop.entity.input")
    result = attributes.json("traceloop.entity.output")
    answer = [
        each for fields in attributes.numbered("gen_ai.completion") for each in _read(fields, "assistant")
    ]
    if answer and attributes.raw("gen_ai.output.messages"):  # LiteLLM has only the tool calls here.
        said = read_messages(attributes.raw("gen_ai.output.messages"), "assistant")
        for message in said[:1]:
            message.tool_requests = message.tool_requests or answer[0].tool_requests
        answer = said or answer
    functions = [dict(function.values) for function in attributes.numbered("llm.request.functions")]
    parameters = {each.rpartition(".")[2]: attributes.raw(f"llm.{each}") for each in _PARAMETERS}
    reading = Reading(
        kind=kind,
        agent=name if kind == "agent" else None,
        messages=span.repeats.of_numbered(_question, attributes, "gen_ai.prompt") or None,
        answer=answer or None,
        tool_name=name if kind == "tool" else None,
        input=_unwrapped_input(given),
        output=_unwrapped_output(result),
        purpose="embedding" if attributes.text("llm.request.type") in ("embedding", "aembedding") else None,
        tools=offered_tools(functions or None, span.repeats),
        parameters=present(**parameters) or None,
    )
    return as_tool_call(reading) if kind == "tool" else reading


def _unwrapped_input(given: Any) -> Any:
    """A callback's record holds the input beside its tags, and a decorator's holds `args` and `kwargs`."""
    wrapper = Fields(given)
    if wrapper.raw("kwargs") is None:
        return given
    if wrapper.raw("args") == []:
        return wrapper.raw("kwargs")
    return first(wrapper.json("inputs", "input_str"), given)


def _unwrapped_output(result: Any) -> Any:
    wrapper = Fields(result)
    if wrapper.raw("kwargs") is None:
        return result
    return first(parsed(wrapper.raw("output", "outputs")), result)


def _question(fields: Fields) -> list[Message]:
    return _read(fields, "user")


def _read(fields: Fields, default_role: str) -> list[Message]:
    content = fields.json("content")
    is_parts = content and isinstance(content, list) and all(Fields(part).text("type") for part in content)
    calls = [
        {
            "id": call.raw("id"),
            "name": call.raw("name", "function.name"),
            "arguments": call.raw("arguments", "function.arguments"),
        }
        for call in fields.numbered("tool_calls")
    ]
    if fields.text("function_call.name"):
        calls.append(fields.under("function_call."))
    role = fields.text("role") or default_role
    message = {
        "role": "assistant" if role == "thinking" else role,
        "content": content if is_parts else fields.raw("content"),
        "tool_calls": calls,
        "tool_call_id": fields.raw("tool_call_id"),
        "finish_reason": fields.raw("finish_reason"),
        "refusal": fields.raw("refusal"),
    }
    if role == "thinking":
        message["reasoning_content"] = message.pop("content")
    return read_messages(message, default_role)
