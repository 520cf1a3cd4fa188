"""Counts of tokens as providers and senders write them, made to mean one thing.

The input includes what was read from the cache and written to it, and the output includes the reasoning.
"""

from dataclasses import replace

from replay_impl.apis.traces.attributes import Fields
from replay_impl.neutral.facts import NO_USAGE, Usage, first

Pairs = tuple[tuple[str, int], ...]
Terms = tuple[tuple[str, str], ...]
ORDINARY_TERMS = ("default", "standard", "auto", "on_demand", "standard_only")


def parts_of(**counts: int | None) -> Pairs:
    return tuple([(unit, count) for unit, count in counts.items() if count])


def terms_of(tier: str | None, speed: str | None = None) -> Terms:
    terms = []
    if tier:
        tier = tier[:40].lower().removeprefix("on_demand_")
        terms.append(("processing", tier) if tier == "batch" else ("service_tier", tier))
    if speed == "fast":
        terms.append(("speed", speed))
    return tuple(terms)


def usage_in_response(usage: Fields) -> Usage:
    """The `usage` object of a response from a provider, or from LangChain."""
    if not usage:
        return NO_USAGE
    if usage.count("promptTokenCount", "prompt_token_count") is not None:
        return _of_gemini(usage)
    given = usage.object("prompt_tokens_details", "input_tokens_details", "input_token_details")
    said = usage.object("completion_tokens_details", "output_tokens_details", "output_token_details")
    tokens_in = usage.count("prompt_tokens", "input_tokens", "promptTokens", "inputTokens")
    read = usage.count("cache_read_input_tokens", "cacheReadInputTokens")
    written = usage.count("cache_creation_input_tokens", "cacheWriteInputTokens")
    if tokens_in is not None and usage.count("prompt_tokens") is None and not given:
        tokens_in += (read or 0) + (written or 0)  # Anthropic and Bedrock count these beside the input.
    lifetimes = usage.object("cache_creation") or given.object("cache_creation_token_details") or given
    for_an_hour = lifetimes.count("ephemeral_1h_input_tokens")
    by_lifetime = (for_an_hour or 0) + (lifetimes.count("ephemeral_5m_input_tokens") or 0)
    written = first(written, given.count("cache_write_tokens", "cache_creation", "cache_creation_tokens"))
    cached_names = ("cached_tokens", "cache_read", "flex_cache_read", "priority_cache_read")
    reasoning_names = (
        "reasoning_tokens",
        "thinking_tokens",
        "reasoning",
        "flex_reasoning",
        "priority_reasoning",
    )
    return Usage(
        tokens_in=tokens_in,
        tokens_out=usage.count("completion_tokens", "output_tokens", "completionTokens", "outputTokens"),
        tokens=usage.count("total_tokens", "totalTokens"),
        cost_usd=usage.amount("cost"),
        cached_tokens=first(given.count(*cached_names), read, usage.count("prompt_cache_hit_tokens")),
        cache_write_tokens=written or by_lifetime or written,
        reasoning_tokens=said.count(*reasoning_names),
        parts=parts_of(
            cache_write_1h_tokens=for_an_hour,
            input_audio_tokens=given.count("audio_tokens", "audio"),
            input_image_tokens=given.count("image_tokens"),
            cache_audio_read_tokens=given.object("cached_tokens_details").count("audio_tokens"),
            cache_image_read_tokens=given.object("cached_tokens_details").count("image_tokens"),
            output_audio_tokens=said.count("audio_tokens", "audio"),
            output_image_tokens=said.count("image_tokens"),
            web_searches=usage.object("server_tool_use").count("web_search_requests"),
        ),
        terms=terms_of(usage.text("service_tier"), usage.text("speed")),
    )


def _of_gemini(usage: Fields) -> Usage:
    """It counts thoughts beside the output, and the prompts of its own tools beside the input."""
    thoughts = usage.count("thoughtsTokenCount", "thoughts_token_count")
    said = usage.count("candidatesTokenCount", "candidates_token_count")
    for_tools = usage.count("toolUsePromptTokenCount", "tool_use_prompt_token_count")
    by_modality = {
        "input_{}_tokens": usage.items("promptTokensDetails", "prompt_tokens_details"),
        "cache_{}_read_tokens": usage.items("cacheTokensDetails", "cache_tokens_details"),
        "output_{}_tokens": usage.items("candidatesTokensDetails", "candidates_tokens_details"),
    }
    parts = {
        unit.format(modality): Fields(detail).count("tokenCount", "token_count")
        for unit, details in by_modality.items()
        for detail in details
        if (modality := (Fields(detail).text("modality") or "").lower()) in ("audio", "image", "video")
    }
    return Usage(
        tokens_in=(usage.count("promptTokenCount", "prompt_token_count") or 0) + (for_tools or 0),
        tokens_out=(said or 0) + (thoughts or 0),
        cached_tokens=usage.count("cachedContentTokenCount", "cached_content_token_count"),
        reasoning_tokens=thoughts,
        parts=parts_of(**parts),
        terms=terms_of(usage.text("serviceTier", "service_tier", "trafficType", "traffic_type")),
    )


def with_cache_in_input(usage: Usage) -> Usage:
    """For a sender that is known to count the cached tokens beside the input."""
    cache = (usage.cached_tokens or 0) + (usage.cache_write_tokens or 0)
    return replace(usage, tokens_in=(usage.tokens_in or 0) + cache, tokens=None) if cache else usage


def settled(usage: Usage, model: str | None) -> Usage:
    """A part that was counted beside its whole shows by exceeding it, or in the stated total."""
    tokens_in, tokens_out, reasoning = usage.tokens_in, usage.tokens_out, usage.reasoning_tokens
    cache = (usage.cached_tokens or 0) + (usage.cache_write_tokens or 0)
    missing = (usage.tokens or 0) - (tokens_in or 0) - (tokens_out or 0)
    if (
        tokens_in is not None
        and cache
        and (cache > tokens_in or missing in (cache, cache + (reasoning or 0)))
    ):
        tokens_in, missing = tokens_in + cache, missing - cache
    if tokens_in and tokens_out is not None and missing > 0 and not reasoning and "gemini" in (model or ""):
        reasoning = missing  # Senders that leave its thoughts out still pass its total on.
    if tokens_out is not None and reasoning and (reasoning > tokens_out or missing == reasoning):
        tokens_out, missing = tokens_out + reasoning, missing - reasoning
    tokens = usage.tokens if missing >= 0 else None
    terms = tuple(term for term in usage.terms if term[1] not in ORDINARY_TERMS) if usage.terms else ()
    if (tokens_in, tokens_out, tokens, terms) == (
        usage.tokens_in,
        usage.tokens_out,
        usage.tokens,
        usage.terms,
    ):
        return usage
    return replace(
        usage,
        tokens_in=tokens_in,
        tokens_out=tokens_out,
        tokens=tokens,
        reasoning_tokens=reasoning,
        terms=terms,
    )
