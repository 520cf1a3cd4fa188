"""The Vercel AI SDK's `ai.*`, up to its version 6. From version 7 on it writes GenAI's names."""

from dataclasses import replace

from replay_impl.apis.traces._payloads import offered_tools
from replay_impl.apis.traces._usage import terms_of, usage_in_response, with_cache_in_input
from replay_impl.apis.traces.attributes import Fields, decoded, parsed
from replay_impl.apis.traces.messages import Message, read_messages, read_request
from replay_impl.apis.traces.reading import Kind, Reading, Shown, SpanContent, filled_from, has_tokens
from replay_impl.neutral.facts import NO_USAGE, Usage, first

MODEL_OPERATIONS = (".doGenerate", ".doStream", ".doEmbed", ".doRerank")
SHOWN = Shown(
    always=("ai.operationId", "ai.prompt", "ai.prompt.messages", "ai.response.text", "ai.response.object"),
    model=(
        *("ai.model.", "ai.prompt.tools", "ai.prompt.toolChoice", "ai.value", "ai.values", "ai.embeddings"),
        *("ai.response.id", "ai.response.model", "ai.response.toolCalls", "ai.response.finishReason"),
        *("ai.response.reasoning", "ai.embedding", "ai.schema"),
    ),
    tool=("ai.toolCall.name", "ai.toolCall.id", "ai.toolCall.args", "ai.toolCall.result"),
)


def applies_to(span: SpanContent) -> bool:
    return span.attributes.has_prefix("ai.operationId", "ai.model.", "ai.toolCall.", "ai.prompt", "ai.usage.")


def read(span: SpanContent) -> Reading:
    attributes = span.attributes
    operation = attributes.text("ai.operationId") or span.name
    provider = attributes.text("ai.model.provider") or ""
    settings = attributes.under("ai.settings.") | {"toolChoice": attributes.json("ai.prompt.toolChoice")}
    reading = Reading(
        kind=_kind(operation),
        agent=attributes.text("ai.telemetry.functionId"),
        provider=provider.partition(".")[0] or None,
        requested_model=attributes.text("ai.model.id"),
        model=attributes.text("ai.response.model"),
        messages=read_request(attributes.raw("ai.prompt.messages", "ai.prompt"), span.repeats) or None,
        answer=_answer(attributes),
        finish_reason=attributes.text("ai.response.finishReason", "ai.finishReason"),
        tool_name=attributes.text("ai.toolCall.name"),
        tool_call_id=attributes.text("ai.toolCall.id"),
        input=attributes.json("ai.toolCall.args", "ai.toolCall.input"),
        output=attributes.json("ai.toolCall.result", "ai.toolCall.output"),
        tools=offered_tools(attributes.raw("ai.prompt.tools"), span.repeats),
        parameters={n: v for n, v in settings.items() if v is not None and not n.startswith("context.")}
        or None,
        output_schema=attributes.json("ai.schema"),
        response_id=attributes.text("ai.response.id"),
        first_token_ms=attributes.amount("ai.response.msToFirstChunk", "ai.stream.msToFirstChunk"),
    )
    reading.usage = _usage(attributes, provider)
    if reading.kind == "model":  # The span around the calls has the metadata of the last one.
        reading.billed = _billed(attributes.object("ai.response.providerMetadata"), reading.usage)
    if operation.endswith(".doEmbed"):
        reading.purpose = "embedding"
        reading.input = [decoded(value) for value in attributes.items("ai.values")] or None
        vectors = map(parsed, attributes.items("ai.embeddings"))
        reading.embeddings = tuple(vector for vector in vectors if isinstance(vector, list))
    return reading


def _usage(attributes: Fields, provider: str) -> Usage:
    counts = Fields(attributes.under("ai.usage."))
    if not counts:
        return NO_USAGE
    usage = Usage(
        tokens_in=counts.count("inputTokens", "promptTokens", "tokens"),
        tokens_out=counts.count("outputTokens", "completionTokens"),
        tokens=counts.count("totalTokens"),
        cached_tokens=counts.count("cachedInputTokens", "inputTokenDetails.cacheReadTokens"),
        cache_write_tokens=counts.count("inputTokenDetails.cacheWriteTokens"),
        reasoning_tokens=counts.count("reasoningTokens", "outputTokenDetails.reasoningTokens"),
    )
    if counts.has_prefix("inputTokenDetails.") or not ("anthropic" in provider or "bedrock" in provider):
        return usage
    # Up to version 5, it passes on these providers' input, which leaves out the cache.
    metadata = attributes.object("ai.response.providerMetadata")
    own = metadata.object("anthropic") or metadata.object("bedrock").object("usage")
    read = first(usage.cached_tokens, own.count("cacheReadInputTokens"))
    written = own.count("cacheCreationInputTokens", "cacheWriteInputTokens")
    return with_cache_in_input(replace(usage, cached_tokens=read, cache_write_tokens=written))


def _billed(metadata: Fields, stated: Usage) -> Usage:
    billed = NO_USAGE
    for own in map(Fields, metadata.values.values()):
        raw = usage_in_response(own.object("usage", "usageMetadata"))
        beside = Usage(
            cost_usd=own.amount("cost"),
            cached_tokens=own.count("cachedPromptTokens", "promptCacheHitTokens"),
            reasoning_tokens=own.count("reasoningTokens"),
            terms=terms_of(own.text("serviceTier")),
        )
        billed = filled_from(billed, filled_from(raw, beside) if has_tokens(raw) else beside)
    # Of a stream, some versions keep the usage of its first event, before most of the output.
    is_stale = (billed.tokens_out or 0) < (stated.tokens_out or 0)
    return replace(billed, tokens_out=None, tokens=None) if is_stale else billed


def _kind(operation: str) -> Kind | None:
    if operation.endswith(MODEL_OPERATIONS):
        return "model"
    if operation == "ai.toolCall":
        return "tool"
    return "agent" if operation.startswith("ai.") else None


def _answer(attributes: Fields) -> list[Message] | None:
    text = attributes.raw("ai.response.text", "ai.response.object", "ai.result.text", "ai.result.object")
    calls = attributes.items("ai.response.toolCalls", "ai.result.toolCalls")
    if text is None and not calls:
        return None
    reasoning = attributes.raw("ai.response.reasoning")
    message = {"role": "assistant", "content": text, "tool_calls": calls, "reasoning_content": reasoning}
    return read_messages(message, "assistant")
