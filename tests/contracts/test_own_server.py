"""The adapter, on stock Connexion. conformance/test_no_false_alarm.py runs the example server."""

import json
from datetime import date

import pytest

from replay_contracts import models
from replay_contracts.documents import examples
from replay_contracts.responses import EventStreamResponse, NdjsonResponse, ServerEvent
from replay_contracts.stubs.runs import PublishedRunsStubs
from replay_contracts.stubs.threads import PublishedThreadsStubs

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:Using `httpx`")
RUN = "/workspaces/w/configurations/c/runs"


class Runs(PublishedRunsStubs):
    async def create_run(self, call, *, body, **_):
        return models.RunState(run_id=f"{call}-{body.mode}", status="queued")

    async def get_run_events(self, call, *, stream, last_event_id, limit, **_):
        async def items(wrap):
            yield wrap({"after": last_event_id, "limit": limit})

        if stream:
            return EventStreamResponse(items(lambda item: ServerEvent(item, id=4, event="ade.event")))
        return NdjsonResponse(items(dict))

    async def record_run_events(self, call, *, body, **_):
        assert [json.loads(event.data) for event in body.events] == [event.value for event in body.events]
        count = len(body.events)
        first = body.envelope.expected_sequence + 1
        return models.Receipt(ingested=count, first_sequence=first, last_sequence=9, head_hash="0" * 64)


class Threads(PublishedThreadsStubs):
    async def get_thread_history(self, call, *, before, **_):
        assert before == date(2026, 5, 4)


@pytest.fixture(scope="module")
def client():
    from connexion import AsyncApp
    from connexion.exceptions import Unauthorized

    from replay_contracts.adapter import mount

    async def authenticate(request):
        if "x-user" not in request.headers:
            raise Unauthorized
        return request.headers["x-user"]

    Runs.__abstractmethods__ = Threads.__abstractmethods__ = frozenset()
    app = AsyncApp(__name__)
    mount(app, Runs(), Threads(), authenticate=authenticate)
    return app.test_client(headers={"x-user": "ada"})


def test_a_body_becomes_its_model_and_a_model_becomes_the_answer(client):
    assert client.post(RUN, json={"mode": "validate"}).json() == {
        "run_id": "ada-validate",
        "status": "queued",
    }
    assert client.post(RUN, json={"mode": "wrong"}).status_code == 400


def test_an_extension_is_served_only_where_it_is_written(client):
    answer = client.post(f"{RUN}/r/events", json={"events": examples("RunEvent")[:2], "expected_sequence": 7})
    assert (answer.status_code, answer.json()["ingested"], answer.json()["first_sequence"]) == (201, 2, 8)
    assert client.post(f"{RUN}/r/cancel").status_code == 404


def test_headers_defaults_and_dates_reach_the_handlers_of_two_apis(client):
    events = client.get(f"{RUN}/r/events?stream=true", headers={"Last-Event-ID": "3"})
    assert events.text == 'id: 4\nevent: ade.event\ndata: {"after":3,"limit":500}\n\n'
    assert client.get(f"{RUN}/r/events?stream=false&limit=2").text == '{"after":null,"limit":2}\n'
    assert client.get("/api/v1/agent/history?before=2026-05-04").status_code == 200


def test_the_caller_is_checked_before_the_request(client):
    del client.headers["x-user"]
    assert client.get(f"{RUN}/r/events?limit=0").status_code == 401
    client.headers["x-user"] = "ada"
