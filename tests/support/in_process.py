"""The application in the test's own process, for a test that must hold up or watch its insides."""

import asyncio
import warnings
from contextlib import asynccontextmanager

import httpx

from replay_impl.settings import Settings
from tests.support.client import Client
from tests.support.server import Server
from tests.support.workflows import frames, run_path

with warnings.catch_warnings(action="ignore"):  # Connexion imports what its dependencies have deprecated.
    import replay_impl.server.app  # noqa: F401
    from replay_impl import assembly

SECONDS = 60


@asynccontextmanager
async def two_tenants(folder):
    """Their clients. Each has an open workflow run, `run`."""
    server = Server(folder, indexing=False, jobs=False)
    app = assembly.create_app(Settings(**server.settings))
    asked, answered = asyncio.Queue(), asyncio.Queue()
    lifespan = asyncio.create_task(app({"type": "lifespan", "state": {}}, asked.get, answered.put))
    asked.put_nowait({"type": "lifespan.startup"})
    await answered.get()

    def client():
        headers = {"Authorization": f"Bearer {Client(server).token}"}
        return httpx.AsyncClient(
            transport=httpx.ASGITransport(app), base_url="http://replay", headers=headers
        )

    try:
        async with client() as one, client() as other, asyncio.timeout(SECONDS):
            for each in (one, other):
                (await each.post(run_path("run"), json={"events": frames(2)})).raise_for_status()
            yield one, other
    finally:
        asked.put_nowait({"type": "lifespan.shutdown"})
        await lifespan
