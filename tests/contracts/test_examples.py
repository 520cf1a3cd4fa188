"""A new event type is tested by being added: its example is recorded, and read back everywhere."""

import pytest

from tests.support import examples
from tests.support.examples import EXAMPLES, tag_of

# These examples are stamped or refer to a stream, so only what the producer said is compared.
STAMPED = {"runs": ("type", "payload")}


@pytest.mark.parametrize(("api", "example"), EXAMPLES, ids=[f"{api}-{tag_of(api, e)}" for api, e in EXAMPLES])
def test_the_example_is_recorded_and_read_back(client, api, example):
    client = client.unchecked()  # The server holds its own answers to the contract, and is quicker at it.
    event = examples.renamed(example, "example")
    events = examples.whole_recording(api, event, "example")
    examples.record(client, api, "example", events)

    stored = client.get(f"/api/v1/ledger/streams/{api}/example/events").json()["events"]
    kept = stored[events.index(event)]["event"]
    for name in STAMPED.get(api, event):
        assert kept[name] == event[name]
    statuses = examples.read_everywhere(client, api, "example")
    for operation in ("getExecutionStep", "getRecordingStep", "getCallDraft", "getConversation"):
        assert statuses.pop(operation, 200) in (200, 404)  # Not every event makes a step or a conversation.
    assert len(statuses) > 15
    assert {operation: status for operation, status in statuses.items() if status != 200} == {}
    assert client.get(f"/api/v1/ledger/streams/{api}/example/verify").json()["valid"]
