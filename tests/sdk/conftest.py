import asyncio
import fcntl
import json
import os
import sys
import threading
from collections import Counter

import pytest

from replay_conformance.apis import APIS
from replay_contracts.documents import examples
from tests.conformance.proxy import proxy
from tests.sdk.running import run_blocks
from tests.support.client import Client
from tests.support.generated import UNIONS
from tests.support.server import Server

CHUNKS = [{"type": "TEXT_MESSAGE_CHUNK", "messageId": f"m{n}", "delta": "Café 😀"} for n in range(8)]


class Flaky:
    """Loses the answer to each first append, and cuts each stream mid-message, a little later every time."""

    def __init__(self):
        self.faults = Counter()
        self._keys = set()

    async def __call__(self, passage):
        async with passage.open() as upstream:
            if "/traces/" in passage.path and upstream.content_type == "text/event-stream":
                response = await passage.begin(upstream.status, upstream.headers)
                await response.write(await upstream.content.readuntil(b"}\n\n"))  # A trace never ends.
                return response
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


def made_once(tmp_path_factory, section, **variables):
    """A project that has followed the page's commands. The workers of one test run share it."""
    base = tmp_path_factory.getbasetemp()
    project = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / f"my {section} project"
    project.mkdir(exist_ok=True)
    with open(project / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (project / "done").exists():
            (project / "package.json").write_text('{"type": "module"}')
            run_blocks(project, section, "sh", **variables)
            (project / "done").touch()
    return project


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The folder that the Python SDK is installed in. The tests can import it from there."""
    pip = {"PIP_TARGET": "site", "PIP_NO_DEPS": "1", "PIP_NO_BUILD_ISOLATION": "0"}  # This 0 turns it off.
    folder = made_once(tmp_path_factory, "Python", **pip) / "site"
    sys.path.append(str(folder))
    yield folder
    sys.path.remove(str(folder))


@pytest.fixture(scope="session")
def node_project(tmp_path_factory):
    return made_once(tmp_path_factory, "TypeScript", npm_config_prefer_offline="true")


@pytest.fixture(scope="session")
def sdk_server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("sdk-server"), max_event_bytes=200_000) as server:
        yield server


@pytest.fixture
def plain(sdk_server):
    """A new tenant's client that uses no SDK."""
    return Client(sdk_server)


@pytest.fixture
def sdk(site):
    import replay_client
    import replay_client.aio

    return replay_client


@pytest.fixture
def sdk_client(sdk, plain):
    with sdk.AuthenticatedClient(plain.server.url, plain.token) as client:
        yield client


@pytest.fixture
def flaky(plain, tmp_path):
    """The server behind a flaky proxy. `job` is a file with its address and the events to record."""
    flaky, loop = Flaky(), asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    flaky.client, running = plain, proxy(plain.server.url, flaky)
    url = asyncio.run_coroutine_threadsafe(running.__aenter__(), loop).result()
    flaky.events = {api: APIS[api].events_for("one") for api in UNIONS}
    flaky.events["threads"][1:1] = CHUNKS
    flaky.unions, flaky.job = UNIONS, tmp_path / "job.json"
    given = {"url": url, "token": plain.token, "examples": {u: examples(u) for u in UNIONS.values()}}
    flaky.job.write_text(json.dumps(given | flaky.events))
    yield flaky
    asyncio.run_coroutine_threadsafe(running.__aexit__(None, None, None), loop).result()
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()
