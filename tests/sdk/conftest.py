import asyncio
import json
import threading
from collections import Counter

import pytest

from replay_conformance.apis import APIS
from replay_contracts.documents import examples
from tests.conformance.proxy import proxy
from tests.support.client import Client
from tests.support.server import Server

UNIONS = ("WorkflowFrame", "ExecutionEvent", "SessionEvent", "RunEvent", "ThreadEvent")
CHUNKS = [{"type": "TEXT_MESSAGE_CHUNK", "messageId": f"m{n}", "delta": "Café 😀"} for n in range(8)]


class Flaky:
    """Loses the answer to each first append, and cuts each stream mid-message, a little later every time."""

    def __init__(self):
        self.faults = Counter()
        self._keys = set()

    async def __call__(self, passage):
        async with passage.open() as upstream:
            body = await upstream.read()
        key, sent = passage.headers.get("Idempotency-Key"), len(body)
        if key and key not in self._keys:
            self._keys.add(key)
            self.faults["appends"] += 1
            sent = 0
        elif upstream.content_type in ("text/event-stream", "application/x-ndjson"):
            self.faults[passage.operation.id] += 1
            tries = self.faults[passage.operation.id]
            sent = 1500 * 2**tries if "workflows" in passage.path else 620 + tries % 7 * 31
        response = await passage.begin(upstream.status, upstream.headers)
        await response.write(body[:sent])
        if sent < len(body):
            await asyncio.sleep(0.02)
            passage.request.transport.close()
        return response


@pytest.fixture
def flaky(tmp_path):
    """A server behind a flaky proxy. `job` is a file with its address and the events to record."""
    flaky, loop = Flaky(), asyncio.new_event_loop()
    (thread := threading.Thread(target=loop.run_forever)).start()
    with Server(tmp_path / "server") as server:
        flaky.client, running = Client(server), proxy(server.url, flaky)
        url = asyncio.run_coroutine_threadsafe(running.__aenter__(), loop).result()
        events = {name: api.events_for("one") for name, api in APIS.items()}
        events["threads"][1:1] = CHUNKS
        flaky.events, flaky.job = events, tmp_path / "job.json"
        given = {"url": url, "token": flaky.client.token, "examples": {u: examples(u) for u in UNIONS}}
        flaky.job.write_text(json.dumps(given | events))
        yield flaky
        asyncio.run_coroutine_threadsafe(running.__aexit__(None, None, None), loop).result()
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()
