"""A tenant with much work keeps no other waiting. The work is held up by hand, so no test is timed."""

import asyncio
import threading
from functools import partial

import pytest

from replay_impl.apis.traces import handlers
from replay_impl.apis.viewing import handlers as viewing
from replay_impl.base._turns import FairThreads, working_for
from replay_impl.recording.audit import Auditor
from tests.support.in_process import SECONDS, two_tenants
from tests.support.traces import span, spans_request

RUN = "/api/v1/ledger/streams/workflows/run"


REQUESTS = {
    "traces": (
        (handlers, "take_in"),
        lambda client: client.post("/v1/traces", json=spans_request(span(1, name="n" * 10_000))),
    ),
    "markdown": ((viewing, "tree_of"), lambda client: client.post("/api/v1/markdown", json={"texts": ["a"]})),
    "any thread": (
        (viewing, "summary_of"),
        lambda client: client.get("/api/v1/recordings/workflows/run/events"),
    ),
}


@pytest.mark.parametrize("name", REQUESTS)
def test_another_tenant_passes_work_that_is_stuck(tmp_path, monkeypatch, name):
    (module, function), request = REQUESTS[name]
    real, holds, go_on = getattr(module, function), threading.Event(), threading.Event()

    def held(*arguments, **options):
        if holds.is_set():
            go_on.wait(2 * SECONDS)
        return real(*arguments, **options)

    async def scene():
        async with two_tenants(tmp_path) as (one, other):
            holds.set()
            stuck = [asyncio.create_task(request(one)) for _ in range(40)]
            await asyncio.sleep(0.3)
            holds.clear()
            try:
                assert (await request(other)).status_code == 200
                assert not all(task.done() for task in stuck)
            finally:
                go_on.set()
            assert {answer.status_code for answer in await asyncio.gather(*stuck)} == {200}

    monkeypatch.setattr(module, function, held)
    asyncio.run(scene())


def test_a_tenant_verifies_one_stream_at_a_time(tmp_path, monkeypatch):
    real, running, together = Auditor.check, [], []

    async def watched(auditor, stream):
        running.append(stream.key.tenant)
        await asyncio.sleep(0.05)
        together.append(list(running))
        running.remove(stream.key.tenant)
        return await real(auditor, stream)

    async def scene():
        async with two_tenants(tmp_path) as (one, other):
            answers = await asyncio.gather(*(each.get(f"{RUN}/verify") for each in [one] * 8 + [other]))
        assert all(answer.json()["valid"] for answer in answers)

    monkeypatch.setattr(Auditor, "check", watched)
    asyncio.run(scene())
    assert all(len(tenants) == len(set(tenants)) for tenants in together)
    assert len({tenant for tenants in together[:3] for tenant in tenants}) == 2


def test_one_thread_serves_tenants_in_turn_and_passes_on_errors():
    done, gate = [], threading.Event()

    async def ask(threads, tenant, work):
        working_for.set(tenant)
        return await threads.run(work)

    async def scene(threads):
        jobs = [("a", gate.wait), *((tenant, partial(done.append, tenant)) for tenant in "aaabbc")]
        tasks = [asyncio.create_task(ask(threads, *job)) for job in [*jobs, ("c", lambda: 1 / 0)]]
        await asyncio.sleep(0)
        tasks[1].cancel()
        await asyncio.sleep(0.01)
        gate.set()
        return await asyncio.gather(*tasks, return_exceptions=True)

    with FairThreads("test", threads=1, for_each_tenant=1) as threads:
        results = asyncio.run(scene(threads))
    assert done == list("bcbaa")
    assert isinstance(results[-1], ZeroDivisionError)
