"""A stored event that today's schema does not fit, as after a rename that says nothing of older shapes."""

import asyncio
import json

import pytest

from replay_contracts.documents import variants
from replay_impl.ledger import Change, Ledger, StreamKey, Write
from replay_impl.registry import VOCABULARIES
from tests.support import examples
from tests.support.client import Client
from tests.support.examples import EXAMPLES, tag_of
from tests.support.server import Server


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as server:
        yield Client(server, checked=False)


def store_copy(client, api, name, copy, change):
    """The stream again, with a whole chain, and with each event as `change` leaves it."""

    async def store():
        async with Ledger.from_url(client.server.database_url) as ledger:
            part = await ledger.read(StreamKey(client.tenant, api, name))
            marks = [mark async for page in ledger.scan_marks(part.stream) for mark in page]
            payloads = [json.dumps(change(json.loads(data))).encode() for data in part.payloads]
            planned = Change(payloads, part.stream.listing, marks)
            await ledger.write(Write(StreamKey(client.tenant, api, copy), lambda _: planned))

    asyncio.run(store())


def read_without(client, api, example, field):
    name = f"{tag_of(api, example)}-{field}"
    event = examples.renamed(example, name)
    examples.record(client, api, name, examples.whole_recording(api, event, name))

    def without_field(stored):
        is_example = tag_of(api, stored) == tag_of(api, example)
        return {key: value for key, value in stored.items() if not (is_example and key == field)}

    store_copy(client, api, name, f"{name}-old", without_field)
    return examples.responses_everywhere(client, api, f"{name}-old")


def test_the_refusal_names_the_event_the_field_and_the_cure(client):
    [step] = [example for _, example in EXAMPLES if example.get("type") == "step.recorded"]
    answers = read_without(client, "executions", step, "step_name")
    problem = answers["getExecution"].json()
    assert (problem["status"], problem["code"]) == (409, "recording_unreadable")
    assert problem["detail"].startswith("Event 2 of executions/step.recorded-step_name-old does not fit")
    assert "step_name is required" in problem["detail"]
    assert "x-replay-was" in problem["detail"]
    assert answers["listExecutions"].status_code == answers["getStreamEvents"].status_code == 200


@pytest.mark.long
@pytest.mark.parametrize("api", sorted({api for api, _ in EXAMPLES}))
def test_no_route_fails_whichever_required_field_is_missing(client, api):
    """Each field is left out of the first event that needs it."""
    lacking = {}
    for variant in variants(VOCABULARIES[api].union):
        for field in variant.get("required", ()):
            lacking.setdefault(field, variant["examples"][0])
    if api == "threads":
        del lacking["type"]  # A thread's events are streamed, and a stream that fails is cut.
    own = Client(client.server, checked=False)
    for field, example in lacking.items():
        answers = read_without(own, api, example, field)
        failed = {name: answer.status_code for name, answer in answers.items() if answer.status_code >= 500}
        assert failed == {}, field
