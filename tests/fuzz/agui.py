"""Targets for AG-UI events. The stock client, in a Node.js process, says what they come to."""

import atexit
import json
import subprocess
from copy import deepcopy
from functools import cache

from replay_impl.apis.threads.client.conversation import Conversation
from replay_impl.apis.threads.client.patches import patched
from replay_impl.apis.threads.client.reader import Reader
from tests.fuzz.choices import Choices
from tests.fuzz.plain_patch import as_text, plainly_patched
from tests.support.node import installed

START = {"type": "RUN_STARTED", "threadId": "t", "runId": "r"}
FINISH = {"type": "RUN_FINISHED", "threadId": "t", "runId": "r"}
MAX_ITEMS = 12


@cache
def _node():
    process = subprocess.Popen(
        ["node", installed() / "fuzz.mjs"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    )
    atexit.register(process.communicate)
    return process


def _stock(events):
    node = _node()
    node.stdin.write(json.dumps(events).encode() + b"\n")
    node.stdin.flush()
    return json.loads(node.stdout.readline())


def _without_nulls(event):
    return {name: value for name, value in event.items() if value is not None}


def _compare(events):
    """We see a fault where the client does, it takes our repairs, and both hold the same messages."""
    reader, conversation = Reader(), Conversation(format_1=False)
    frames, faults = [], []
    for sequence, event in enumerate(deepcopy(events), 1):
        reading = reader.read(event, sequence)
        frames += map(_without_nulls, deepcopy(reading.frames))
        faults += [reading.fault] if reading.fault else []
        for part in reading.parts:
            conversation.apply(part, 0)
    stock = _stock(frames)
    assert stock["refusal"] is None, (events, frames, stock)
    ours, theirs = as_text(conversation.held.messages()), as_text(stock["messages"])
    assert ours == theirs, (events, ours, theirs)
    if faults:
        assert _stock(events)["refusal"], (events, faults)


def _event(choices):
    name = choices.pick(None, "a", "b")
    delta = choices.pick("x", "y", "", None)
    text = {"messageId": name, "delta": delta}
    call = {"toolCallId": name, "delta": delta}
    agent = {"subagentRunId": choices.pick(None, None, "s", "u")}
    match choices.pick("text", "reasoning", "call", "other"):
        case "text":
            role = choices.pick(None, "assistant", "user")
            return {"type": "TEXT_MESSAGE_CHUNK", **text, **agent, "role": role}
        case "reasoning":
            return {"type": "REASONING_MESSAGE_CHUNK", **text, **agent}
        case "call":
            names = {
                "toolCallName": choices.pick("f", "g", None),
                "parentMessageId": choices.pick(None, "a", "b"),
            }
            return {"type": "TOOL_CALL_CHUNK", **call, **agent, **names}
    name = name or "c"
    return agent | choices.pick(
        {"type": "TEXT_MESSAGE_START", "messageId": name, "role": "assistant"},
        {"type": "TEXT_MESSAGE_CONTENT", "messageId": name, "delta": "z"},
        {"type": "TEXT_MESSAGE_END", "messageId": name},
        {"type": "TOOL_CALL_START", "toolCallId": name, "toolCallName": "f"},
        {"type": "TOOL_CALL_END", "toolCallId": name},
        {"type": "TOOL_CALL_RESULT", "toolCallId": name, "messageId": f"result-{name}", "content": "r"},
        {"type": "SUBAGENT_STARTED", "subagentRunId": "s", "name": "helper"},
        {"type": "SUBAGENT_FINISHED", "subagentRunId": "s"},
        {"type": "CUSTOM", "name": "n", "value": 1},
    )


def agui_chunks(data):
    choices, events = Choices(data), []
    while choices and len(events) < MAX_ITEMS:
        events.append(_without_nulls(_event(choices)))
    _compare([START, *events, FINISH])


def _pointer(choices):
    keys = ("list", "map", "text", "0", "1", "2", "3", "-", "a", "01", "-1", "", "a~1b", "~0", "~")
    return "".join(f"/{choices.pick(*keys)}" for _ in range(choices.pick(1, 2, 3, 0)))


def json_patch(data):
    """The client also applies some patches that the RFC refuses, so it is asked only about the others."""
    choices, patch = Choices(data), []
    while choices and len(patch) < MAX_ITEMS:
        operation = {"op": choices.pick("add", "remove", "replace", "move", "copy", "test")}
        operation["path"] = _pointer(choices)
        if operation["op"] in ("move", "copy"):
            operation["from"] = _pointer(choices)
        elif operation["op"] != "remove":
            operation["value"] = deepcopy(
                choices.pick(1, True, 0, False, None, "t", "text", [], {}, [1], {"a": 1})
            )
        patch.append(operation)
    content = {"list": [1, [True], {"a": None}], "map": {"a": 1, "a/b": [], "0": 0}, "text": "text"}
    expected = plainly_patched(content, patch)
    before = as_text(content)
    assert as_text(patched(content, patch)) == as_text(expected), patch
    assert as_text(content) == before, patch
    if not isinstance(expected, dict):
        return
    activity = {"messageId": "m", "activityType": "plan"}
    snapshot = {"type": "ACTIVITY_SNAPSHOT", **activity, "content": content}
    _compare([START, snapshot, {"type": "ACTIVITY_DELTA", **activity, "patch": patch}, FINISH])


SEEDS = {
    agui_chunks: [
        bytes([1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 2, 0, 0, 2, 0, 1]),
        bytes([0, 0, 2, 3, 6, 1, 0, 2, 1]),
    ],
    json_patch: [bytes([0, 1, 0, 7, 0, 1, 0, 2]), bytes([3, 0, 8, 1, 1, 8, 5, 0, 8, 0])],
}
