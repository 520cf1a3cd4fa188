"""A real server behind one faulty layer, and the small recordings with which a fault proves that it shows."""

import json
from collections.abc import Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass, replace

from replay_conformance.apis import APIS
from replay_conformance.config import APIS as PUBLISHED
from replay_conformance.exchange import NDJSON, SSE
from replay_conformance.transport import Reading, Transport
from tests.conformance.generated.injection import chunks_of, once

STREAMING = ("workflows", "runs", "threads")
RECORDING = {APIS[name].record for name in PUBLISHED}
MAY = "2026-05-04T09:00:00.000Z"
MAY_MS = 1_777_885_200_000


@dataclass(eq=False)
class LayerFault:
    layer: str
    name: str
    make: Callable
    """Gives a new `Layer`."""
    is_sound: Callable
    """The fault's own requests to a `Site`. True without the fault, and false with it."""
    apis: tuple = PUBLISHED
    """Those whose source promises the result."""


class Layer:
    """Does nothing wrong."""

    def request(self, sent):
        """May change the request."""

    def own_answer(self, sent):
        """A status, headers and a body, to answer without the server."""

    def answer(self, sent, chunks):
        return chunks


class Storage(Layer):
    """Changes events as they are stored, so that every route and every total agrees on the wrong data."""

    def __init__(self, change):
        self._change = change

    def request(self, sent):
        if sent.operation in RECORDING and sent.sent_body.startswith(b'{"events"'):
            body = json.loads(sent.sent_body)
            sent.sent_body = json.dumps(body | {"events": self._change(body["events"])}).encode()


class LayeredTransport(Transport):
    def __init__(self, config, layer):
        super().__init__(config)
        self._layer = layer

    @asynccontextmanager
    async def open(self, exchange):
        sent = replace(exchange, sent_headers=dict(exchange.sent_headers))
        self._layer.request(sent)
        if own := self._layer.own_answer(sent):
            exchange.status, exchange.headers, body = own
            chunks = once(body)
            yield lambda: anext(chunks, b"")
            return
        async with super().open(sent) as next_chunk:
            exchange.status, exchange.headers = sent.status, sent.headers
            chunks = self._layer.answer(sent, chunks_of(next_chunk))
            yield lambda: anext(chunks, b"")


def _frames(name, texts, data, count, cost, time):
    item = {"output_index": 0, "item_id": "item"}
    usage = {"input_tokens": count}
    frames = [
        {"kind": "tool.output", **item, "tool_call_id": "c", "tool_type": "function", "output": data},
        *({"kind": "message.delta", **item, "content_index": 0, "delta": text} for text in texts),
        {"kind": "final", "final": {"status": "completed", "usage": usage}},
    ]
    envelope = {"schema": "public_sse_v1", "stream_id": name, "conversation_id": name}
    return [{**envelope, "event_id": n, "server_timestamp": time, **each} for n, each in enumerate(frames, 1)]


def _execution(name, texts, data, count, cost, time):
    step = {"type": "step.recorded", "step_name": "step", "status": "failed", "started_at": time}
    step |= {"output": data, "tokens_in": count, "cost_usd": cost}
    return [
        {"type": "execution.started", "started_at": time, "workflow_name": "proof"},
        *({**step, "step_index": n, "error_message": text} for n, text in enumerate(texts)),
        {"type": "execution.finished", "status": "failed", "completed_at": time},
    ]


def _session(name, texts, data, count, cost, time):
    answer = {"costUsd": cost, "usage": {"inputTokens": count}}
    lines = [
        ("tool_response", {"result": data}),
        *(("llm_response", {**answer, "completion": text}) for text in texts),
        ("session_ended", {}),
    ]
    envelope = {"sessionId": name, "agentId": "proof", "timestamp": time}
    return [{**envelope, "eventType": kind, "payload": payload} for kind, payload in lines]


def _run(name, texts, data, count, cost, time):
    line = {"scope": "run", "stream": "stdout", "level": "info"}
    return [
        {"type": "run.queued", "payload": {"status": "queued", "options": data}},
        *({"type": "console.line", "payload": {**line, "message": text}} for text in texts),
        {"type": "run.completed", "payload": {"status": "succeeded", "execution": {"duration_ms": count}}},
    ]


def _thread(name, texts, data, count, cost, time):
    output = {"tool_name": "t", "tool_call_id": "c", "status": "success", "result_summary": "done"}
    result = {"messageId": "r", "toolCallId": "c", "toolAgentOutput": output | {"tool_call_args": data}}
    events = [
        {"type": "RUN_STARTED"},
        {"type": "TEXT_MESSAGE_START", "messageId": "m", "role": "assistant"},
        *({"type": "TEXT_MESSAGE_CONTENT", "messageId": "m", "delta": text} for text in texts),
        {
            "type": "TEXT_MESSAGE_END",
            "messageId": "m",
            "workerAgentOutput": {"status": "success", "answer": "done"},
        },
        {"type": "TOOL_CALL_RESULT", **result},
        {"type": "RUN_FINISHED"},
    ]
    return [{**event, "threadId": name, "runId": "first", "timestamp": time} for event in events]


BUILDERS = {
    "workflows": _frames,
    "executions": _execution,
    "sessions": _session,
    "runs": _run,
    "threads": _thread,
}


class Site:
    """One recording of one API. It uses the suite to send requests, but none of its fixtures or checks."""

    def __init__(self, probe):
        self.probe, self.api = probe, APIS[probe.api]
        self.name = probe.own(probe.api, probe.unused_id())
        self.ids = self.api.ids_for(probe, self.name)

    def events(self, texts=("text",), data=None, count=1, cost=0.5, time=None):
        time = time or (MAY_MS if self.api.name == "threads" else MAY)
        return BUILDERS[self.api.name](self.name, texts, data or {"a": "b"}, count, cost, time)

    async def append(self, events):
        await self.api.append(self.probe, self.name, events)

    async def record(self, *texts, **values):
        await self.append(self.events(texts or ("text",), **values))

    async def get(self, **arguments):
        """The answer of the route that gives the recording's events."""
        route, usual = {
            "workflows": ("getWorkflowReplayPage", {**self.ids, "limit": 1000}),
            "executions": ("getExecution", self.ids),
            "sessions": ("getSessionReplay", {**self.ids, "includeContext": False, "limit": 5000}),
            "runs": ("getRunEvents", {**self.ids, "headers": {"Accept": NDJSON}}),
            "threads": ("streamThreadEvents", {"thread_id": self.name, "reading": Reading(quiet=1)}),
        }[self.api.name]
        return await self.probe.call(route, valid=False, **usual | arguments)

    async def stream(self, reading=None, **arguments):
        reading = reading or Reading()
        if self.api.name == "workflows":
            return await self.probe.call("streamWorkflowReplay", reading=reading, **self.ids)
        flag = {"stream": True, "headers": {}} if self.api.name == "runs" else {}
        return await self.get(reading=reading, **flag | arguments)

    async def text(self):
        """All of its events, in one spelling."""
        answer = await (self.stream() if self.api.name == "workflows" else self.get())
        return json.dumps(answer.events if answer.media_type in (SSE, NDJSON) else answer.json)

    async def listed(self, **filters):
        page = await self.probe.call("listExecutions", limit=1000, **filters)
        return self.name in [each["request_id"] for each in page.json["executions"]]
