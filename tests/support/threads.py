"""Thread events, and the thread routes."""

from datetime import datetime

AGENT = "/api/v1/agent"


def epoch_ms(time):
    return round(datetime.fromisoformat(time).timestamp() * 1000)


def text(name, *deltas, at=None, role="assistant"):
    start = {"type": "TEXT_MESSAGE_START", "messageId": name, "role": role} | (
        {"timestamp": epoch_ms(at)} if at else {}
    )
    contents = [{"type": "TEXT_MESSAGE_CONTENT", "messageId": name, "delta": delta} for delta in deltas]
    return [start, *contents, {"type": "TEXT_MESSAGE_END", "messageId": name}]


def tool_call(name, arguments, result=None):
    call = {"toolCallId": name}
    answer = {"type": "TOOL_CALL_RESULT", **call, "messageId": f"{name} {result}", "content": result}
    return [
        {"type": "TOOL_CALL_START", **call, "toolCallName": "weather"},
        {"type": "TOOL_CALL_ARGS", **call, "delta": arguments},
        {"type": "TOOL_CALL_END", **call},
        *([answer] if result else []),
    ]


def run(*events, thread="t", name="r"):
    ids = {"threadId": thread, "runId": name}
    return [{"type": "RUN_STARTED", **ids}, *events, {"type": "RUN_FINISHED", **ids}]


def record(client, events, thread="t", expect=201, headers=None):
    return client.post(f"{AGENT}/runs/{thread}/events", {"events": events}, expect, headers).json()


def feed(client, thread="t", after=None, **params):
    return client.sse(f"{AGENT}/runs/{thread}/events", after and {"Last-Event-ID": after}, **params)


def history(client, **params):
    return client.get(f"{AGENT}/history", **params).json()["snapshot"]


def said(client, **params):
    return [(message["role"], message["content"]) for message in history(client, **params)["messages"]]


def ask(words, thread="t", name="r", earlier=(), **fields):
    messages = [*earlier, {"id": f"question-{name}", "role": "user", "content": words, **fields}]
    return {"threadId": thread, "runId": name, "messages": messages}
