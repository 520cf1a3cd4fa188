"""One client of the soak. It does a little of everything, and checks what it is told."""

import asyncio
import json
import random
import secrets
import time
from collections import deque
from contextlib import suppress
from typing import NamedTuple

from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

from benchmarks import sockets
from benchmarks.sessions import turn
from benchmarks.traces import PROTOBUF, attributes, model_call
from tests.support import executions, threads
from tests.support.sessions import event
from tests.support.workflows import frame, frames, run_path

STREAMS = "/api/v1/ledger/streams"
RECORDINGS = "/api/v1/recordings"
RUNS = "/workspaces/demo/configurations/profiler/runs"
LONG_RUN = "long"
SPANS = 6
RELEASES = ("1.0", "1.1")


class SentTrace(NamedTuple):
    id: str
    name: str
    """Also its conversation, and the value of its attribute `ticket`."""
    failed: bool


def trace_request(trace, release):
    root = secrets.token_bytes(8)
    spans = [
        {
            "trace_id": bytes.fromhex(trace.id),
            "span_id": secrets.token_bytes(8) if number else root,
            "parent_span_id": root if number else b"",
            "name": "chat",
            "start_time_unix_nano": time.time_ns(),
            "end_time_unix_nano": time.time_ns() + 10**9,
            "attributes": attributes(model_call(number) | {"gen_ai.conversation.id": trace.name}),
        }
        for number in range(SPANS)
    ]
    if trace.failed:
        spans[0]["status"] = {"code": 2, "message": f"TimeoutError: no answer for '{trace.name}'"}
    resource = {"attributes": attributes({"service.version": release, "ticket": trace.name})}
    request = ExportTraceServiceRequest(
        resource_spans=[{"resource": resource, "scope_spans": [{"spans": spans}]}]
    )
    return request.SerializeToString()


class User:
    def __init__(self, seed, tally):
        self.random = random.Random(seed)
        self.tally = tally
        self.session = None
        self.client = None
        self.sessions = deque(maxlen=3)
        """The latest ones. Each has its own name as a word, and the index has had time for the oldest."""
        self.traces = deque(maxlen=3)

    async def call(self, method, path, body=None, **options):
        async with self.session.request(method, path, json=body, **options) as response:
            assert response.status < 300, (method, path, await response.text())
            self.tally["requests"] += 1
            return await response.read()

    async def get(self, path):
        return json.loads(await self.call("GET", path))

    async def drop(self, method, path, body=None):
        """Leave in the middle of an answer."""
        headers = {"Accept": "text/event-stream"}
        async with self.session.request(method, path, json=body, headers=headers) as response:
            assert response.status == 200, (method, path, await response.text())
            with suppress(TimeoutError):
                await asyncio.wait_for(response.content.read(1), 0.05)
            await asyncio.sleep(self.random.uniform(0, 0.05))
            response.close()
        self.tally["dropped"] += 1

    async def abandon_a_body(self, name):
        link = await sockets.Socket.open(self.client)
        link.transport.write(sockets.request(self.client, "POST", run_path(name), b" " * 5000)[:-100])
        await asyncio.sleep(0.01)
        link.transport.abort()
        self.tally["dropped"] += 1

    async def round(self):
        """It deletes its workflow run and its execution, and leaves the rest to retention."""
        name = f"soak{self.random.getrandbits(64):016x}"
        await self.record_and_follow(name)
        await self.record_and_replay(name)
        await self.trace()
        await self.score(self.traces[-1])
        await self.search_and_compare()
        if len(self.traces) == self.traces.maxlen:
            await self.ask_about(self.traces[0])
            await self.ask_about_all()
        await self.leave_early(name)
        for api in ("workflows", "executions"):
            await self.call("DELETE", f"{STREAMS}/{api}/{name}")

    async def record_and_follow(self, name):
        await self.call("POST", run_path(name), {"events": frames(50)})
        live = [self.drop("GET", f"{STREAMS}/workflows/{name}/events") for _ in range(3)]
        await asyncio.gather(*live, self.call("POST", run_path(name), {"events": [frame(51)]}))
        await self.call("GET", run_path(name, "replay/events"))

    async def record_and_replay(self, name):
        events = [each for number in range(10) for each in turn(name, number)]
        question = [{"role": "user", "content": f"Where is {name}?"}]
        events.append(event("llm_call", 20_000, name, callId="last", model="large", messages=question))
        await self.call("POST", "/api/events", {"events": events})
        self.sessions.append(name)
        steps = [executions.started(), executions.step(0)]
        await self.call("POST", f"{executions.EXECUTIONS}/{name}/events", {"events": steps})
        page = await self.get(f"/api/sessions/{name}/replay")
        assert len(page["steps"]) == len(events)
        await self.call("GET", f"/api/sessions/{name}/replay?source=workflows")

    async def trace(self):
        trace = SentTrace(
            secrets.token_hex(16), f"ticket{secrets.token_hex(8)}", failed=self.random.random() < 0.3
        )
        request = trace_request(trace, self.random.choice(RELEASES))
        await self.call("POST", "/v1/traces", data=request, headers=PROTOBUF)
        page = await self.get(f"{RECORDINGS}/traces/{trace.id}/steps")
        assert page["total"] >= SPANS, page
        self.traces.append(trace)
        self.tally["traces"] += 1

    async def score(self, trace):
        path = f"{RECORDINGS}/traces/{trace.id}/scores"
        await self.call("POST", path, {"name": "review", "label": trace.name, "step": 1})
        await self.call("POST", "/api/public/scores", {"traceId": trace.id, "name": "helpful", "value": 1})
        assert {score["name"] for score in (await self.get(path))["scores"]} == {"review", "helpful"}
        self.tally["scores"] += 2

    async def ask_about(self, trace):
        """The index may be behind, so an empty answer is counted. A wrong one fails."""
        only = f"attribute=ticket={trace.name}"
        scored = await self.get(f"{RECORDINGS}?score=review={trace.name}")
        named = await self.get(f"/api/v1/attributes?of=ticket&containing={trace.name}")
        steps = await self.get(f"/api/v1/steps?kind=model&sort=duration&{only}")
        failures = await self.get(f"/api/v1/failures?{only}")
        conversations = await self.get(f"/api/v1/conversations?{only}")
        answers = [
            ({row["id"] for row in scored["recordings"]}, trace.id),
            ({each["value"] for name in named["attributes"] for each in name["values"]}, trace.name),
            ({step["recording"]["id"] for step in steps["steps"]}, trace.id),
            ({each["id"] for each in conversations["conversations"]}, trace.name),
        ]
        if trace.failed:
            answers.append(({each["error_type"] for each in failures["failures"]}, "TimeoutError"))
        else:
            assert not failures["failures"], failures
        if conversations["conversations"]:
            turns = (await self.get(f"/api/v1/conversations/{trace.name}"))["turns"]
            answers.append(({each["recording"]["id"] for each in turns}, trace.id))
        for found, expected in answers:
            assert found <= {expected}, (found, expected)
            self.tally["questions"] += 1
            self.tally["answered"] += bool(found)

    async def ask_about_all(self):
        """These read every run, so a round asks only one."""
        before, after = RELEASES
        path, part = self.random.choice(
            [
                (f"{RECORDINGS}/stats?group_by=release&interval=hour", "groups"),
                (f"/api/v1/comparison?by=release&before={before}&after={after}", "steps"),
                ("/api/v1/failures", "failures"),
                ("/api/v1/attributes", "attributes"),
                ("/api/v1/conversations", "conversations"),
            ]
        )
        answer = await self.get(path)
        self.tally["questions"] += 1
        self.tally["answered"] += bool(answer[part])

    async def search_and_compare(self):
        oldest, newest = self.sessions[0], self.sessions[-1]
        assert (await self.get(f"{RECORDINGS}?limit=20"))["recordings"]
        if self.random.random() < 0.1:
            assert await self.get(f"{RECORDINGS}/stats")
        if len(self.sessions) < self.sessions.maxlen:
            return
        rows = (await self.get(f"{RECORDINGS}?q={oldest}"))["recordings"]
        assert all(row["id"] == oldest for row in rows), rows
        self.tally["searches"] += 1
        self.tally["found"] += any(row["api"] == "sessions" for row in rows)
        diff = await self.get(f"{RECORDINGS}/sessions/{newest}/diff?against=sessions/{oldest}")
        assert diff["counts"]["same"] and not diff["same"], diff["counts"]
        self.tally["diffs"] += 1

    async def leave_early(self, name):
        long_answers = [run_path(LONG_RUN, "replay/stream"), f"{STREAMS}/workflows/{LONG_RUN}/export"]
        await self.drop("GET", self.random.choice(long_answers))
        await self.abandon_a_body(name)
        if self.random.random() < 0.1:
            await self.drop("POST", f"{threads.AGENT}/runs", threads.ask("Ahoy", name))
        if self.random.random() < 0.02:
            await self.drop("POST", f"{RUNS}?stream=true", {})
