"""A trace that is read as it grows, a few spans at a time, reads as it does all at once.

`TRACES=5000` makes a long run of it.
"""

import json
import os
import random

from replay_impl.apis.traces import layout
from replay_impl.apis.traces.to_neutral import TraceTranslation
from replay_impl.neutral.log import FactLog, facts_of
from tests.support.traces import chat, decode, records_of, span, spans_request

TRACES = int(os.environ.get("TRACES", "120"))


def random_attributes(chance):
    call_id, name = chance.choice("abc"), chance.choice("xy")
    request = {"type": "tool_call", "id": call_id, "name": name, "arguments": {"n": chance.randrange(2)}}
    asking = {"role": "assistant", "parts": [request]}
    result = {"role": "tool", "parts": [{"type": "tool_call_response", "id": call_id, "response": 1}]}
    answer = {"role": "assistant", "parts": [{"type": "text", "content": name}]}
    tool = {"gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": name, "gen_ai.tool.call.id": call_id}
    return chance.choice(
        [
            {},
            tool,
            chat(),
            chat(None, None),
            chat() | {"gen_ai.response.id": call_id},
            chat() | {"gen_ai.usage.cost": 0.25},
            {"gen_ai.operation.name": "invoke_agent", "gen_ai.usage.cost": 0.5},
            {"openinference.span.kind": "EVALUATOR", "tag.tags": [name], "langfuse.trace.output": name},
            chat() | {"gen_ai.output.messages": json.dumps([chance.choice([asking, answer])])},
            chat() | {"gen_ai.input.messages": json.dumps([asking, result])},
            chat(500, 50) | {"gen_ai.operation.name": "invoke_agent"},
            {"gen_ai.operation.name": "invoke_agent", "gen_ai.agent.name": name},
        ]
    )


def random_records(chance):
    spans = [
        span(
            number,
            chance.choice([1, chance.randrange(10)]),
            random_attributes(chance),
            at=chance.choice([0, 1, 2, 3, 99]),
            name=chance.choice(["chat", "step", "anthropic.messages.create"]),
        )
        for number in range(2, 9)
    ]
    spans.insert(chance.choice([0, 0, 7]), span(1, None, random_attributes(chance), at=0))
    return records_of(decode(spans_request(*spans))[0])


def test_random_traces_read_alike_at_every_step():
    chance = random.Random(17)
    for _ in range(TRACES):
        records, log = random_records(chance), FactLog(TraceTranslation())
        for count, record in enumerate(records, 1):
            log.take(record)
            if chance.random() < 0.7:
                log.settle()
                assert log.facts == facts_of(TraceTranslation(), records[:count])


def test_one_more_call_arranges_nothing_anew(monkeypatch):
    spans = [span(1, lasts=99), *(span(number, 1, chat()) for number in range(2, 6))]
    *earlier, last = records_of(decode(spans_request(*spans))[0])
    log = FactLog(TraceTranslation())
    for record in earlier:
        log.take(record)
    log.settle()
    monkeypatch.delattr(layout, "arrange")
    log.take(last)
    unchanged = log.settle()
    assert unchanged == len(log.facts) - 4
