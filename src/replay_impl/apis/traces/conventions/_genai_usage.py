"""Tokens and costs under `gen_ai.usage.*`, in the spellings of the standard and of each sender."""

from replay_impl.apis.traces._usage import parts_of, terms_of, usage_in_response
from replay_impl.apis.traces.attributes import Fields, parsed
from replay_impl.neutral.facts import NO_USAGE, Usage, first

CACHE_READ = (
    *("cache_read.input_tokens", "cache_read_input_tokens", "cache_read_tokens", "input_tokens.cached"),
    *("cached_tokens", "cached_input_tokens", "input_cached_tokens", "input_tokens.cache_read"),
    *("prompt_tokens_details.cached_tokens", "input_tokens_details.cached_tokens"),
    *("details.cache_read_tokens", "details.cached_tokens", "details.cache_read_input_tokens"),
    "details.cached_content_tokens",
)
CACHE_WRITE = (
    *("cache_creation.input_tokens", "cache_write.input_tokens", "cache_creation_input_tokens"),
    *("cache_write_input_tokens", "cache_write_tokens", "cache_creation_tokens", "input_tokens.cache_write"),
    *("details.cache_write_tokens", "details.cache_creation_input_tokens"),
)
REASONING = (
    *("reasoning.output_tokens", "reasoning_tokens", "reasoning_output_tokens", "output_tokens.reasoning"),
    *("details.reasoning_tokens", "details.thinking_tokens", "details.thoughts_tokens", "thoughts_tokens"),
    *("completion_tokens_details.reasoning_tokens", "experimental.reasoning_tokens"),
)
AUDIO_IN = (
    "audio.input_tokens",
    "input_audio_tokens",
    "details.input_audio_tokens",
    "details.audio_prompt_tokens",
)
AUDIO_OUT = ("audio.output_tokens", "output_audio_tokens", "details.output_audio_tokens")
COSTS = (
    *("gen_ai.usage.cost", "gen_ai.usage.total_cost", "gen_ai.cost.total_cost", "gen_ai.cost.total"),
    *(
        "gen_ai.usage.cost_usd",
        "gen_ai.usage.total_cost_usd",
        "gen_ai.cost.total_tokens",
        "litellm.cost.total",
    ),
    "operation.cost",
)
# The tier that answered comes before the one that was asked for.
TIERS = (
    *("openai.response.service_tier", "gen_ai.openai.response.service_tier", "gen_ai.response.service_tier"),
    *("anthropic.response.service_tier", "openai.request.service_tier", "gen_ai.openai.request.service_tier"),
    "gen_ai.request.service_tier",
)
FOR_AN_HOUR = "anthropic.usage.cache_creation.ephemeral_1h_input_tokens"
MAX_PRINTED_LENGTH = 5000


def stated_usage(attributes: Fields) -> Usage:
    counts, cost = _counts(attributes), attributes.amount(*COSTS)
    if not counts and cost is None:
        return NO_USAGE
    halves = counts.amount("input_cost"), counts.amount("output_cost")
    # LangSmith prints LangChain's details of the input and the output.
    given, said = _printed(counts.text("input_token_details")), _printed(counts.text("output_token_details"))
    return Usage(
        tokens_in=counts.count("input_tokens", "prompt_tokens"),
        tokens_out=counts.count("output_tokens", "completion_tokens"),
        tokens=first(counts.count("total_tokens"), attributes.count("llm.usage.total_tokens")),
        cost_usd=sum(filter(None, halves)) if cost is None and any(halves) else cost,
        cached_tokens=first(counts.count(*CACHE_READ), given.count("cache_read")),
        cache_write_tokens=first(counts.count(*CACHE_WRITE), given.count("cache_creation")),
        reasoning_tokens=first(
            counts.count(*REASONING), attributes.count("llm.usage.reasoning_tokens"), said.count("reasoning")
        ),
        parts=parts_of(
            cache_write_1h_tokens=first(
                attributes.count(FOR_AN_HOUR), counts.count("details.cache_write_1h_tokens")
            ),
            input_audio_tokens=counts.count(*AUDIO_IN),
            cache_audio_read_tokens=counts.count(
                "audio.cache_read.input_tokens", "details.cache_audio_read_tokens"
            ),
            output_audio_tokens=counts.count(*AUDIO_OUT),
        ),
        terms=terms_of(
            attributes.text(*TIERS), attributes.text("anthropic.usage.speed", "gen_ai.request.speed")
        ),
    )


def _counts(attributes: Fields) -> Fields:
    """pydantic-ai has other names for an agent's sums, and Semantic Kernel had others for a call's."""
    counts = attributes.under("gen_ai.usage.") or attributes.under("gen_ai.aggregated_usage.")
    if not counts and attributes.raw("gen_ai.response.prompt_tokens") is not None:
        counts = attributes.under("gen_ai.response.")
    return Fields(counts)


def billed_usage(attributes: Fields) -> Usage:
    """LiteLLM has its cached tokens only here."""
    return usage_in_response(_printed(attributes.text("metadata.usage_object")))


def _printed(text: str | None) -> Fields:
    """Counts as Python prints a dictionary of them."""
    if text is None or len(text) > MAX_PRINTED_LENGTH:
        return Fields()
    for python, json in (("'", '"'), ("None", "null"), ("True", "true"), ("False", "false")):
        text = text.replace(python, json)
    return Fields(parsed(text))
