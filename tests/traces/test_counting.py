"""Each call, token and dollar counts once, however many spans tell of it and however they count."""

import json
import sys
from itertools import permutations

import pytest

from replay_impl.apis.traces.to_neutral import TraceTranslation
from replay_impl.neutral.facts import CallBegan, CallEnded, Place, PlacedFact
from replay_impl.neutral.log import FactLog
from replay_impl.neutral.outline import Outline
from replay_impl.neutral.prices import Prices
from replay_impl.neutral.totals import totals_of
from replay_impl.neutral.translation import Overview
from tests.support.traces import START, chat, decode, records_of, span, spans_request, told

AGENT = {"gen_ai.operation.name": "invoke_agent"}
TOOL = {"gen_ai.operation.name": "execute_tool"}
SDK = "anthropic.messages.create"
ONE_CALL = (120 * 0.15 + 18 * 0.6) / 1e6


def totals(*spans):
    placed = [PlacedFact(Place(1, "", START // 1000), fact) for fact in told(*spans)]
    return totals_of(Overview("run", START // 1000, "completed"), placed, Prices().of_usage)


def call(number, parent, response_id=None, at=1, lasts=2, **fields):
    return span(number, parent, chat() | {"gen_ai.response.id": response_id}, at=at, lasts=lasts, **fields)


@pytest.mark.parametrize(
    ("spans", "calls"),
    [
        pytest.param([call(2, 1, "a"), call(3, 1, "a")], 1, id="twins"),
        pytest.param([call(2, 1, "a"), call(3, 1, "b")], 2, id="side by side"),
        pytest.param(
            [call(2, 1, "a", name="x"), call(3, 1, "a", at=5, name="x")], 2, id="a cache repeats an id"
        ),
        pytest.param([call(2, 1), call(3, 2, "a"), call(4, 2, "a")], 1, id="twins inside a third"),
        pytest.param([call(2, 1, "a"), call(3, 2), call(4, 1, "a")], 1, id="a twin of the outer"),
        pytest.param([call(2, 1, "b", lasts=9), call(3, 2, "a"), call(4, 2, "b", at=4)], 2, id="around two"),
        pytest.param([call(2, 1), call(3, 1, "a", at=1.5, lasts=1, name=SDK)], 1, id="the SDK's, and no id"),
        pytest.param([call(2, 1), call(3, 1, "a", at=5, name=SDK)], 2, id="the SDK's, later"),
        pytest.param(
            [span(2, 1, chat() | AGENT), call(3, 2, "a", at=2), call(4, 1, "a")], 1, id="under an agent"
        ),
    ],
)
def test_spans_of_one_call_count_once_in_any_order(spans, calls):
    for order in permutations([span(1, lasts=20), *spans]):
        found = totals(*order)
        assert (found.counts.model_calls, found.whole.spend.tokens) == (calls, calls * 138)


def test_a_handoff_is_one_tool_step():
    asking = {"role": "assistant", "parts": [{"type": "tool_call", "id": "c", "name": "transfer_to_pilot"}]}
    result = {"role": "tool", "tool_call_id": "c", "content": '{"assistant": "Bar pilot"}'}
    after = chat() | {"gen_ai.input.messages": json.dumps([asking, result])}
    handoff = span(2, 1, {"openinference.span.kind": "TOOL"}, name="handoff to Bar pilot")
    assert totals(span(1), handoff, span(3, 1, after)).whole.tools == ("handoff to Bar pilot",)


def costing(dollars):
    return {"gen_ai.usage.cost": dollars}


@pytest.mark.parametrize(
    ("spans", "cost", "estimate"),
    [
        pytest.param(
            [(1, None, AGENT | costing(0.5)), (2, 1, chat()), (3, 1, chat())], 0.5, None, id="agent"
        ),
        pytest.param(
            [(1, None, AGENT | costing(0.5)), (2, 1, chat() | costing(0.2)), (3, 1, chat())], 0.5, None
        ),
        pytest.param([(1, None, AGENT | costing(0.5)), (2, 1, chat() | costing(0.2))], 0.2, None, id="both"),
        pytest.param([(1, None, AGENT | costing(0.5)), (2, 1, AGENT | costing(0.5))], 0.5, None, id="nested"),
        pytest.param([(1, None, AGENT | costing(0.0)), (2, 1, chat())], None, ONE_CALL, id="a zero"),
        pytest.param([(1, None, TOOL | costing(0.5)), (2, 1, chat())], 0.5, ONE_CALL, id="a tool's own"),
        pytest.param(
            [(1, None, {}), (2, 1, AGENT | costing(0.5)), (3, 1, chat())], 0.5, ONE_CALL, id="beside"
        ),
    ],
)
def test_a_recorded_cost_counts_once_and_takes_the_place_of_the_estimates_inside_it(spans, cost, estimate):
    spend = totals(*(span(*each) for each in spans)).whole.spend
    assert (spend.cost_usd, spend.estimated_cost_usd, spend.unpriced_calls) == pytest.approx(
        (cost, estimate, 0)
    )


def test_totals_count_the_calls_that_have_no_price():
    unknown = chat() | {"gen_ai.request.model": "harbour-7b"}
    local = chat() | {"gen_ai.provider.name": "openai", "server.port": 11434}
    served = chat() | {"gen_ai.request.model": "deepseek-r1", "server.address": "localhost"}
    refused = span(9, 1, chat(None, None), status={"code": 2})
    calls = [
        span(number, 1, each)
        for number, each in enumerate([chat(), unknown, local, served, chat(None, None)], 2)
    ]
    spend = totals(span(1), *calls, refused).whole.spend
    assert (spend.unpriced_calls, spend.estimated_cost_usd) == (4, pytest.approx(ONE_CALL))


def genai(**counts):
    return {"gen_ai.operation.name": "chat"} | {f"gen_ai.usage.{name}": n for name, n in counts.items()}


def responding(response):
    return {"openinference.span.kind": "LLM", "output.value": json.dumps(response)}


def langfuse(**details):
    return {
        "langfuse.observation.type": "generation",
        "langfuse.observation.usage_details": json.dumps(details),
    }


VERCEL = {
    "ai.operationId": "ai.streamText.doStream",
    "ai.usage.inputTokens": 700,
    "ai.usage.outputTokens": 90,
}
BEDROCK = {"inputTokens": 700, "cacheReadInputTokens": 200, "cacheWriteInputTokens": 100, "outputTokens": 90}
GEMINI = {"promptTokenCount": 1000, "cachedContentTokenCount": 200, "candidatesTokenCount": 50}
CACHED = {"cache_read_input_tokens": 200, "cache_creation_input_tokens": 100}
TELLINGS = {
    "inside the input": (genai(input_tokens=1000, output_tokens=90, **CACHED), 100, None),
    "beside it, by the total": (
        genai(input_tokens=700, output_tokens=90, total_tokens=1090, **CACHED),
        100,
        None,
    ),
    "reasoning beside the output": (
        genai(input_tokens=1000, output_tokens=50, reasoning_tokens=40, cached_tokens=200, total_tokens=1090),
        None,
        40,
    ),
    "Gemini's thoughts only in the total": (
        genai(input_tokens=1000, output_tokens=50, cached_tokens=200, total_tokens=1090)
        | {"gen_ai.request.model": "gemini-2.5-flash"},
        None,
        40,
    ),
    "Gemini's response": (responding({"usageMetadata": GEMINI | {"thoughtsTokenCount": 40}}), None, 40),
    "Bedrock's response": (responding({"usage": BEDROCK}), 100, None),
    "a response against its sender": (
        responding({"usage": {"input_tokens": 700, "output_tokens": 90, **CACHED}})
        | {"llm.token_count.prompt": 700},
        100,
        None,
    ),
    "Langfuse": (langfuse(input=700, output=50, output_reasoning=40, **CACHED), 100, 40),
    "Langfuse with LangChain's lifetimes": (
        langfuse(
            input=700,
            output=90,
            input_cache_read=200,
            input_cache_creation=0,
            input_ephemeral_5m_input_tokens=100,
        ),
        100,
        None,
    ),
    "Vercel 5 with Bedrock": (
        VERCEL
        | {"ai.model.provider": "amazon-bedrock", "ai.usage.cachedInputTokens": 200}
        | {"ai.response.providerMetadata": '{"bedrock": {"usage": {"cacheWriteInputTokens": 100}}}'},
        100,
        None,
    ),
    "Vercel 5 with the usage of a stream's first event": (
        VERCEL
        | {"ai.model.provider": "anthropic.messages"}
        | {
            "ai.response.providerMetadata": json.dumps(
                {"anthropic": {"usage": {"input_tokens": 700, "output_tokens": 1, **CACHED}}}
            )
        },
        100,
        None,
    ),
    "LiteLLM's printed usage": (
        genai(input_tokens=1000, output_tokens=90)
        | {
            "metadata.usage_object": str(
                {"prompt_tokens": 1000, "x": None, "prompt_tokens_details": {"cached_tokens": 200}}
            )
        },
        None,
        None,
    ),
}


@pytest.mark.parametrize("name", TELLINGS)
def test_the_input_includes_the_cache_and_the_output_the_reasoning(name):
    attributes, written, reasoning = TELLINGS[name]
    [usage] = [fact.usage for fact in told(span(1, None, attributes)) if isinstance(fact, CallEnded)]
    assert (usage.tokens_in, usage.tokens_out, usage.total_tokens, usage.cached_tokens) == (
        1000,
        90,
        1090,
        200,
    )
    assert (usage.cache_write_tokens, usage.reasoning_tokens) == (written, reasoning)


def calls_to_read(*batches):
    """How many functions run, which unlike a time is the same on any machine."""
    count = 0

    def note(frame, event, argument):
        nonlocal count
        count += event == "call"

    decoded = [decode(spans_request(*batch))[0] for batch in batches]
    records = iter(records_of([event for events in decoded for event in events]))
    log = FactLog(TraceTranslation())
    sys.setprofile(note)
    try:
        for batch in batches:
            for _ in batch:
                log.take(next(records))
            log.settle()
        Outline().follow(log.facts)
    finally:
        sys.setprofile(None)
    return count


def chain(length):
    return [span(number, number - 1, lasts=9999) for number in range(1, length + 1)]


def calls_under_a_chain(length):
    return chain(length), [span(length + number, length, chat()) for number in range(1, length + 1)]


def early_children_under_a_chain(length):
    parents = [span(length + number, length, at=5000) for number in range(1, length + 1)]
    return (
        chain(length) + parents + [span(2 * length + n, length + n, at=4000) for n in range(1, length + 1)],
    )


def nested_twins(length):
    return ([call(number, number - 1, "a") for number in range(1, length + 1)],)


@pytest.mark.parametrize("shape", [calls_under_a_chain, early_children_under_a_chain, nested_twins])
def test_ten_times_the_spans_take_about_ten_times_the_work(shape):
    assert calls_to_read(*shape(400)) < 12 * calls_to_read(*shape(40))


def test_a_message_that_each_call_repeats_is_read_once():
    history = [{"role": "user", "parts": [{"type": "text", "content": f"turn {n}"}]} for n in range(3)]
    spans = [span(n, 9, chat() | {"gen_ai.input.messages": json.dumps(history[:n])}) for n in (2, 3)]
    earlier, later = (fact.input for fact in told(*spans) if isinstance(fact, CallBegan))
    assert [message["content"] for message in later] == ["turn 0", "turn 1", "turn 2"]
    assert earlier[1] is later[1]
