"""The budget for bodies in flight. A client holds its part by announcing a body and not sending it."""

import asyncio
import random
from contextlib import ExitStack

import pytest

from replay_impl.base.problems import Problem
from replay_impl.server.budget import BodyBudget, Reservation
from replay_impl.settings import Settings
from tests.server.raw_http import connect, head
from tests.support.client import Client
from tests.support.server import Server
from tests.support.workflows import frames, raw_body, raw_frame, record, run_path

MB = 1_000_000
LARGE = raw_body(raw_frame(b'"pad":""')).ljust(MB)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    limits = {"max_bodies_in_flight_bytes": 4 * MB, "body_wait_seconds": 0.3, "max_body_bytes": 2 * MB}
    with Server(tmp_path_factory.mktemp("budget"), **limits) as running:
        yield running


def hold(client, stack):
    """The server says "100 Continue" once the body has its room."""
    connection = stack.enter_context(connect(client.server))
    headers = f"Content-Length: {MB}\r\nExpect: 100-continue\r\n"
    connection.sendall(head(client, "POST", run_path("held"), headers))
    assert connection.recv(4096).startswith(b"HTTP/1.1 100")
    return connection


@pytest.mark.parametrize("framing", [bytes, lambda body: iter([body])], ids=["sized", "chunked"])
def test_a_tenant_gets_half_and_small_requests_go_on(server, framing):
    greedy, other = Client(server), Client(server)
    with ExitStack() as stack:
        held = [hold(greedy, stack), hold(greedy, stack)]
        refused = greedy.request("POST", run_path("run"), data=framing(LARGE), expect=503)
        assert (refused.json()["code"], refused.headers["retry-after"]) == ("server_busy", "2")
        record(greedy, "small", frames(3))
        other.request("POST", run_path("run"), data=framing(LARGE), expect=201)
        for connection in held:
            connection.sendall(LARGE)
            assert connection.recv(4096).startswith(b"HTTP/1.1 201")
    greedy.request("POST", run_path("run"), data=framing(LARGE), expect=201)


def test_a_sender_that_leaves_gives_its_room_back(server):
    """Two bodies fill a tenant's half, so `hold` would fail in the second round."""
    client = Client(server)
    for _ in range(3):
        with ExitStack() as stack:
            hold(client, stack)
            hold(client, stack)


def test_a_late_tenant_goes_ahead_of_long_queues():
    async def run():
        budget = BodyBudget(Settings(max_bodies_in_flight_bytes=4 * MB))
        order = []

        async def send(tenant):
            await budget.take(tenant, MB)
            order.append(tenant)
            await asyncio.sleep(0)
            budget.give_back(tenant, MB)

        await asyncio.gather(*map(send, ["a"] * 20 + ["b"] * 20 + ["late"]))
        return order

    assert asyncio.run(run()).index("late") <= 6


@pytest.mark.parametrize("seed", range(5))
def test_the_budget_holds_and_is_whole_again_whatever_is_cancelled(seed):
    chance = random.Random(seed)
    budget = BodyBudget(Settings(max_bodies_in_flight_bytes=4 * MB, body_wait_seconds=0.05))
    reservations = [Reservation(budget, chance.choice("abc")) for _ in range(200)]

    async def send(reservation):
        try:
            for _ in range(2):
                await reservation.resize(chance.choice([100, 200_000, MB, 2 * MB]))
                assert sum(each.size for each in reservations) <= 5 * MB
                await asyncio.sleep(0)
        except Problem:
            pass
        finally:
            reservation.release()

    async def run():
        tasks = [asyncio.create_task(send(each)) for each in reservations]
        for task in chance.sample(tasks, 80):
            await asyncio.sleep(0)
            task.cancel()
        outcomes = await asyncio.gather(*tasks, return_exceptions=True)
        assert not [each for each in outcomes if isinstance(each, Exception)]
        # These two raise unless all of the budget is free.
        await budget.take("a", 2 * MB)
        await budget.take("b", 2 * MB)

    asyncio.run(run())
