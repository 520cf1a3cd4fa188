"""Short events that each visit every message. A few fold as in the stock client, and many do not."""

import pytest

from replay_impl.apis.threads.client.conversation import Conversation
from tests.support import threads

FEW, MANY = 30, 3000
CALL = {"id": "c", "type": "function", "function": {"name": "weather", "arguments": ""}}


def folded(*events):
    conversation = Conversation(format_1=False)
    for event in events:
        conversation.apply(event, 0)
    return conversation.held.messages()


def result(call, message):
    return {"type": "TOOL_CALL_RESULT", "toolCallId": call, "messageId": message, "content": "r"}


def calls(count):
    return [event for number in range(count) for event in threads.tool_call(f"c{number}", "{}")]


def results_follow_their_call(count):
    results = [result("c0", f"m{number}") for number in range(count)]
    messages = folded(*calls(1), *threads.text("later", "Well?"), *results)
    assert len(messages) == count + 2
    return messages[-1]["id"] == "later"


def results_of_one_id_follow_their_calls(count):
    messages = folded(*calls(count), *(result(f"c{number}", "m") for number in range(count)))
    assert len(messages) == 2 * count
    return [message["role"] for message in messages] == ["assistant", "tool"] * count


def activities_replace_calls_of_one_id(count):
    activity = {"type": "ACTIVITY_SNAPSHOT", "activityType": "plan", "content": {}}
    said = [{"id": f"m{number}", "role": "assistant", "toolCalls": [CALL]} for number in range(count)]
    snapshot = {"type": "MESSAGES_SNAPSHOT", "messages": said}
    messages = folded(snapshot, *(activity | {"messageId": message["id"]} for message in said))
    assert len(messages) == count
    return all(message["role"] == "activity" for message in messages)


def metadata_is_merged(count):
    events = threads.text("m", *"a" * count)
    [message] = folded(*(event | {"metadata": {f"k{number}": 1}} for number, event in enumerate(events)))
    assert message["content"] == "a" * count
    return len(message["metadata"]) == len(events)


def messages_are_dropped(count):
    said = [{"id": f"m{number}", "role": "user", "content": "a"} for number in range(count)]
    start, _ = threads.run()
    drops = [start | {"replay": {"source": "request", "dropped": [message["id"]]}} for message in said[:200]]
    return len(folded({"type": "MESSAGES_SNAPSHOT", "messages": said}, *drops)) == count - len(drops)


@pytest.mark.parametrize(
    "is_as_in_the_client",
    [
        results_follow_their_call,
        results_of_one_id_follow_their_calls,
        activities_replace_calls_of_one_id,
        metadata_is_merged,
        messages_are_dropped,
    ],
)
def test_visits_are_limited(is_as_in_the_client):
    assert is_as_in_the_client(FEW)
    assert not is_as_in_the_client(MANY)
