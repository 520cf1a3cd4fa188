"""Sends an awkward input to a server whose memory is capped, and reads it back by every route."""

import http.client
import json
import re
import resource
import time
import uuid
from contextlib import contextmanager, suppress
from functools import cache
from urllib.parse import urlencode

from benchmarks.harness import processes_of
from benchmarks.shapes import NAME, OTHER
from replay_contracts.documents import operations
from tests.support import threads
from tests.support.mock_http import mock_http, reply

HEADROOM_BYTES = 1500 * 2**20
PATIENCE_SECONDS = 120
# Each route is read once for each of these that it takes.
VARIANTS = [
    {"protocol": "ag-ui"},
    {"count_types": "true"},
    {"content": "true"},
    {"q": "tide"},
    {"ignore_volatile": "true"},
    {"includeContext": "false"},
]
OWN_IDS = {"workflows": "run_id", "runs": "run_id", "threads": "thread_id"}


def _agent(request):
    asked = json.loads(request.body)
    events = threads.run(*threads.text("answer", "Yes."), thread=asked["threadId"])
    reply(request, 200, "".join(f"data: {json.dumps(e)}\n\n" for e in events).encode(), "text/event-stream")


@contextmanager
def capped(server):
    """Another server in this one's place, with an agent and a mask."""
    server.stop()
    with mock_http(_agent) as url, server.sibling(agent_url=url, mask=r"password /sk-\w{20}/") as own:
        cap_memory(own)
        yield own


def cap_memory(server):
    for process in processes_of(server.process.pid):
        process.rlimit(resource.RLIMIT_DATA, (process.memory_info().data + HEADROOM_BYTES,) * 2)


@cache
def reads(api):
    """By a name for each, the requests that show a recording of this API, or all of a tenant's."""
    found = {}
    for operation in operations():
        names = set(re.findall(r"\{(\w+)\}", operation.path))
        query = {p["name"]: p for p in operation.parameters if p["in"] == "query"}
        is_own = operation.api == api and (not names or OWN_IDS.get(api, "id") in names)
        is_list = operation.api == "questions" or (not names and operation.path.startswith("/api/v1/"))
        if operation.method != "GET" or not (is_own or is_list or "api" in names or "source" in query):
            continue
        given = {"source": api, "against": f"{api}/{OTHER}", "threadId": NAME, "api": api}
        if any(p.get("required") and name not in given for name, p in query.items()):
            continue
        ids = dict.fromkeys(names, NAME) | {"api": api, "index": 0, "stepIndex": 0}
        path = operation.path.format_map(ids | {"workspace_id": "w", "configuration_id": "c"})
        asked = {name: value for name, value in given.items() if name in query}
        for variant in [{}, *(each for each in VARIANTS if each.keys() <= query.keys())]:
            found[f"{operation.id} {urlencode(variant)}".strip()] = f"{path}?{urlencode(asked | variant)}"
    return found


class Sender:
    """A user of a fresh tenant, who keeps nothing of an answer but its status and its size."""

    def __init__(self, server, tenant=None):
        self._port = server.port
        token = server.token(tenant or str(uuid.uuid4()))
        self._headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}

    def ask(self, path, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self._port, timeout=PATIENCE_SECONDS)
        try:
            with suppress(ConnectionError):  # A refusal may come before all is sent.
                connection.request("POST" if body else "GET", path, body, self._headers | (headers or {}))
            answer, size = connection.getresponse(), 0
            while chunk := answer.read(1 << 18):
                size, self.last_chunk = size + len(chunk), chunk
        finally:
            connection.close()
        assert answer.status < 500, (path, answer.status, self.last_chunk)
        return answer.status, size

    def send(self, shape, posts):
        """The size of the answers."""
        total = 0
        for post in posts:
            status, size = self.ask(post.path, post.body, post.headers)
            assert status == shape.status or (status < 300 and not shape.status), (status, self.last_chunk)
            total += size
        return total

    def wait_until_indexed(self):
        deadline, pause = time.monotonic() + PATIENCE_SECONDS, 0.05
        while self.ask("/api/v1/recordings?limit=1&name=none") and json.loads(self.last_chunk)["pending"]:
            assert time.monotonic() < deadline, "the indexer is still busy"
            time.sleep(pause)
            pause *= 1.3
