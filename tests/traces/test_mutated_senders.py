"""Every sender's spans with values of the wrong kind planted in them. `MUTATIONS=3000` makes a long run."""

import itertools
import json
import os
import random

from replay_impl.apis.steps.comparable import comparables
from replay_impl.apis.steps.render import step_of
from replay_impl.apis.steps.tree import Node
from replay_impl.apis.traces.attributes import plain_members
from replay_impl.apis.traces.summary import summary_of_event
from replay_impl.apis.traces.to_neutral import TraceTranslation
from replay_impl.base.encoded import encode
from replay_impl.neutral.log import facts_of
from replay_impl.neutral.outline import Outline
from replay_impl.neutral.prices import Prices
from replay_impl.neutral.texts import texts_of
from tests.support.client import check_schema
from tests.support.traces import decode, key_values, records_of, span, spans_request
from tests.traces import test_content, test_counting
from tests.traces.billed_senders import stored_captures
from tests.traces.test_mutations import mutated

ROUNDS = int(os.environ.get("MUTATIONS", "40"))


def samples():
    captured = [
        [plain_members(event["span"].get("attributes", ())) for event in capture["events"] if "span" in event]
        for capture in stored_captures().values()
    ]
    written = [*test_content.SETTINGS.values(), *test_content.RETRIEVALS]
    written += [attributes for attributes, _, _ in test_counting.TELLINGS.values()]
    images = {"gen_ai.input.messages": json.dumps([{"role": "user", "parts": test_content.IMAGES}])}
    for attributes in itertools.chain(*captured):  # What Python printed is no JSON to plant values in.
        attributes |= {key: f" {value}" for key, value in attributes.items() if str(value).startswith("[{'")}
    return [*captured, *[[*written, images]] * 5]


def test_whatever_a_sender_writes_has_steps_that_keep_their_contract():
    chance, prices, traces = random.Random(27), Prices(), samples()
    for _ in range(ROUNDS):
        spans = []
        for number, given in enumerate(chance.choice(traces), 1):
            values = {key: mutated(value, chance) for key, value in given.items() if chance.random() > 0.05}
            spans.append(span(number, chance.randrange(number)) | {"attributes": key_values(values)})
        events = decode(spans_request(*spans))[0]
        assert all(summary_of_event(event.value).heading.name for event in events)
        facts, outline = facts_of(TraceTranslation(), records_of(events)), Outline(prices.of_usage)
        outline.follow(facts)
        nodes = [Node(row, 0, False, "completed", None) for row in outline.rows]
        for node in nodes:
            check_schema("Step", json.loads(encode(step_of(node, with_content=True, prices=prices))))
        assert len(comparables(nodes)) == len(nodes)
        assert all(isinstance(text.text, str) for text in texts_of(facts))
