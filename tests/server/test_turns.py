"""A tenant with much work keeps no other waiting. The work is held up by hand, so no test is timed."""

import asyncio
import threading
from functools import partial

import pytest

from replay_impl.apis.traces import handlers
from replay_impl.apis.viewing import handlers as viewing
from replay_impl.base._turns import FairThreads, working_for
from replay_impl.ledger.commits import CommitQueue
from replay_impl.ledger.sqlite import SqliteBackend
from replay_impl.recording.audit import Auditor
from tests.support.in_process import SECONDS, two_tenants
from tests.support.traces import new_trace_id, span, spans_request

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

    is_stuck = threading.Event()

    def held(*arguments, **options):
        if holds.is_set():
            is_stuck.set()
            go_on.wait(2 * SECONDS)
        return real(*arguments, **options)

    async def scene():
        async with two_tenants(tmp_path) as (one, other):
            holds.set()
            stuck = [asyncio.create_task(request(one)) for _ in range(40)]
            while not is_stuck.is_set():
                await asyncio.sleep(0.01)
            await asyncio.sleep(0.3)  # The others fill every thread that they may have.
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


def test_another_tenant_commits_between_the_pieces_of_long_traces(tmp_path, monkeypatch):
    real, commits, all_have_come = SqliteBackend.commit, [], asyncio.Event()
    submit, submitted = CommitQueue.submit, []

    def counted(queue, append):
        submitted.append(append)
        return submit(queue, append)

    async def slow(backend, appends):
        commits.append([append.weight for append in appends])
        await asyncio.sleep(0.05)
        if len(commits) == 1:
            await all_have_come.wait()
        return await real(backend, appends)

    async def scene():
        async with two_tenants(tmp_path) as (one, other):
            monkeypatch.setattr(SqliteBackend, "commit", slow)
            monkeypatch.setattr(CommitQueue, "submit", counted)
            traces = [new_trace_id() for _ in range(5)]
            bodies = [spans_request(*(span(n, trace=trace) for n in range(1, 1201))) for trace in traces]
            sending = asyncio.gather(*(one.post("/v1/traces", json=body) for body in bodies))
            while len(submitted) < 5:
                await asyncio.sleep(0.01)
            small = asyncio.create_task(other.post("/v1/traces", json=spans_request(span(1))))
            while len(submitted) < 6:
                await asyncio.sleep(0.01)
            all_have_come.set()
            await asyncio.gather(sending, small)
            return (await one.get("/api/v1/ledger/streams?api=traces")).json()["streams"]

    assert [stream["last_sequence"] for stream in asyncio.run(scene())] == [1200] * 5
    assert commits[:2] == [[1000], [1]]
    assert max(map(max, commits)) == 1000
