"""The neutral facts of one span: the one that begins it, and those that end it."""

from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple, assert_never

from replay_impl.apis.traces.attributes import Fields, parsed
from replay_impl.apis.traces.messages import Message, read_messages
from replay_impl.apis.traces.reading import Kind, Reading, filled_from
from replay_impl.apis.traces.spans import Error, Span
from replay_impl.apis.traces.tree import tool_name
from replay_impl.base._tuples import unpacks_to
from replay_impl.neutral import facts
from replay_impl.neutral.facts import NO_USAGE, Choice, Fact, Ref, Status, ToolRequest, Usage, first, present

FINISH_REASONS = {
    "tool_call": "tool_calls",
    "tool_use": "tool_calls",
    "function_call": "tool_calls",
    "end_turn": "stop",
    "stop_sequence": "stop",
    "max_tokens": "length",
    "max_output_tokens": "length",
}
_NO_ERROR = Error(None, None)


@unpacks_to(8)
class Placement(NamedTuple):
    """All that a span's facts depend on. While it stays the same, they need not be made again."""

    span: Span
    repeats: tuple[Span, ...]
    kind: Kind
    parent: Ref | None
    depth: int
    agent: str | None
    extra_usage: Usage | None
    request: ToolRequest | None
    """For a tool, what the model asked it."""
    is_covered: bool = False


def span_facts(placement: Placement) -> tuple[Fact, list[Fact]]:
    reading = merged_reading(placement.span, placement.repeats)
    match placement.kind:
        case "model":
            return _model_call(placement, reading)
        case "tool":
            return _tool_call(placement, reading)
        case "agent" | "step":
            return _step(placement, reading)
        case _:
            assert_never(placement.kind)


def merged_reading(span: Span, repeats: tuple[Span, ...]) -> Reading:
    """The innermost span is the nearest to what was sent, so it wins."""
    if not repeats:
        return span.reading
    readings = [each.reading for each in (*repeats, span)]
    merged = reduce(filled_from, readings)
    # Only one that knows of the cache can be trusted to have counted it in the input.
    usages = sorted((each.usage for each in readings), key=lambda usage: not _cached(usage))
    merged.usage = reduce(filled_from, usages)
    return merged


def _cached(usage: Usage) -> int:
    return (usage.cached_tokens or 0) + (usage.cache_write_tokens or 0)


def _duration_ms(span: Span) -> float | None:
    return None if span.is_inferred else (span.end - span.start) / 1e6


def _error(placement: Placement) -> Error | None:
    """An inner failure that the outer span has an answer in spite of was retried."""
    own = placement.span.reading
    if placement.span.error or own.answer or own.output is not None:
        return placement.span.error
    return next(filter(None, (span.error for span in placement.repeats)), None)


def _model_call(placement: Placement, reading: Reading) -> tuple[Fact, list[Fact]]:
    span, error = placement.span, _error(placement)
    why = error or _NO_ERROR
    messages = reading.messages or []
    is_embedding = reading.purpose == "embedding"
    system = [message.content for message in messages if message.role == "system"]
    began = facts.CallBegan(
        key=span.id,
        kind="model",
        name=span.name,
        input=_embedded(reading)
        if is_embedding
        else [each.to_neutral() for each in messages] or reading.input,
        provider=reading.provider,
        model=reading.requested_model or reading.model,
        parent=placement.parent,
        agent=placement.agent,
        system_prompt="\n".join([text for text in system if isinstance(text, str)]) or None,
        inferred=("start",) if span.is_inferred else (),
        is_embedding=is_embedding,
        tools=reading.tools,
        parameters=reading.parameters,
        output_schema=reading.output_schema,
        attributes=reading.attributes,
    )
    choices = _choices(reading)
    model = reading.model or reading.requested_model
    usage = reading.usage.of_model(reading.provider, model)
    ended = facts.CallEnded(
        key=span.id,
        output=choices[0].output,
        failed=error is not None,
        error=why.message,
        usage=replace(usage, is_covered=True) if placement.is_covered else usage,
        duration_ms=_duration_ms(span),
        provider=reading.provider,
        model=model,
        traceback=why.traceback,
        tool_requests=choices[0].tool_requests,
        reasoning=choices[0].reasoning,
        finish_reason=choices[0].finish_reason,
        error_type=why.type,
        error_status=why.http_status,
        refusal=choices[0].refusal,
        choices=tuple(choices) if len(choices) > 1 else (),
        response_id=reading.response_id,
        raw_response=reading.raw_response,
        embeddings=reading.embeddings or (),
        first_token_ms=reading.first_token_ms,
        documents=reading.documents or (),
    )
    return began, [ended]


def _embedded(reading: Reading) -> list[Any] | None:
    if reading.input is None:
        return [message.content for message in reading.messages or ()] or None
    return reading.input if isinstance(reading.input, list) else [reading.input]


def _choices(reading: Reading) -> list[Choice]:
    """At least one, which is empty where no answer was recorded."""
    by_number: dict[int, list[Message]] = {}
    for message in reading.answer or ():
        by_number.setdefault(message.choice, []).append(message)
    first_answer, *others = list(by_number.values()) or [[]]
    return [_choice(first_answer, reading.finish_reason), *(_choice(other, None) for other in others)]


def _choice(answer: list[Message], stated_reason: str | None) -> Choice:
    requests: list[ToolRequest] = []
    reasoning: list[str] = []
    refusal = None
    for message in answer:
        requests += message.tool_requests
        reasoning += message.reasoning
        refusal = refusal or message.refusal
        stated_reason = stated_reason or message.finish_reason
    spelled = (stated_reason or "").lower().replace("-", "_")
    reason = FINISH_REASONS.get(spelled, spelled) or None
    if requests and reason in ("stop", None):
        reason = "tool_calls"
    return Choice(text_of_answer(answer), tuple(requests), reason, refusal, "\n".join(reasoning) or None)


def text_of_answer(answer: list[Message]) -> Any:
    """Of its first choice."""
    own = [
        message.content for message in answer if message.role != "tool" and message.choice == answer[0].choice
    ]
    texts = [content for content in own if isinstance(content, str)]
    return "\n".join(texts) if texts else first(*own)


def _tool_call(placement: Placement, reading: Reading) -> tuple[Fact, list[Fact]]:
    span, error = placement.span, _error(placement)
    why = error or _NO_ERROR
    arguments = reading.input
    if placement.request and not isinstance(arguments, dict):  # LangChain unwraps a lone argument.
        arguments = first(placement.request.arguments, arguments)
    began = facts.CallBegan(
        key=span.id,
        kind="tool",
        name=reading.tool_name or tool_name(span),
        input=arguments,
        details=present(toolCallId=reading.tool_call_id),
        parent=placement.parent,
        agent=placement.agent,
        attributes=reading.attributes,
    )
    ended = facts.CallEnded(
        key=span.id,
        output=reading.output,
        failed=error is not None,
        error=why.message,
        usage=_extra_usage(placement, reading) or NO_USAGE,
        duration_ms=_duration_ms(span),
        traceback=why.traceback,
        error_type=why.type,
        documents=reading.documents or (),
    )
    return began, [ended]


def unspanned_tool_call(key: str, parent: Ref | None, request: ToolRequest, result: Message) -> list[Fact]:
    began = facts.CallBegan(
        key=key,
        kind="tool",
        name=request.name,
        input=request.arguments,
        details=present(toolCallId=request.id),
        parent=parent,
        inferred=("call", "start"),
    )
    output = parsed(result.content)
    failed = result.is_error or Fields(output).raw("isError") is True
    return [began, facts.CallEnded(key=key, output=output, failed=failed, inferred=("end", "status"))]


def _step(placement: Placement, reading: Reading) -> tuple[Fact, list[Fact]]:
    span = placement.span
    why = span.error or _NO_ERROR
    messages = [message.to_neutral() for message in reading.messages or ()]
    began = facts.StepBegan(
        key=span.id,
        name=span.name,
        parent=placement.parent,
        kind="agent" if placement.kind == "agent" else "step",
        agent=placement.agent,
        input=(messages or reading.input)
        if reading.kind == "model"
        else first(reading.input, messages or None),
        details=present(attributes=span.attributes or None),
        attributes=reading.attributes,
    )
    status: Status = "paused" if span.is_paused else "completed"
    ended = facts.StepEnded(
        key=span.id,
        status="failed" if span.error else status,
        duration_ms=_duration_ms(span),
        output=first(reading.output, text_of_answer(reading.answer or [])),
        error=why.message,
        traceback=why.traceback,
        error_type=why.type,
        documents=reading.documents or (),
    )
    usage = _extra_usage(placement, reading)
    return began, [replace(usage, step=span.id), ended] if usage else [ended]


def _extra_usage(placement: Placement, reading: Reading) -> Usage | None:
    usage = placement.extra_usage
    if usage is None:
        return None
    model = reading.model or reading.requested_model or usage.model
    return replace(usage, provider=reading.provider, model=model, is_covered=placement.is_covered)


def answer_of_root(reading: Reading) -> Any:
    """A graph's output is its whole state, in which the last message is the answer."""
    if reading.answer:
        return text_of_answer(reading.answer)
    messages = read_messages(Fields(reading.output).items("messages")[-1:] or None, "user")
    if messages and messages[-1].role == "assistant":
        return first(messages[-1].content, reading.output)
    return reading.output
