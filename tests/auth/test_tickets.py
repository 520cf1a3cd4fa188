import time
from datetime import datetime

from replay_contracts.documents import operations
from tests.support import threads
from tests.support.client import Client
from tests.support.server import PATIENCE, wait_for
from tests.support.workflows import frame, record, run_path

STREAMS = "/api/v1/ledger/streams"
RUN = "/workspaces/w/configurations/c/runs/same"


def ticket(client, stream):
    return client.get(f"{STREAMS}/{stream}/ticket").json()["ticket"]


def test_every_route_that_streams_takes_a_ticket():
    reads = [op for op in operations() if op.method == "GET"]
    streaming = {op.id for op in reads if "text/event-stream" in str(op.definition["responses"])}
    assert streaming == {op.id for op in operations() if "x-replay-ticket" in op.definition}


def test_a_ticket_reads_its_own_stream_and_does_nothing_else(server, client):
    record(client, "same", [frame(1, "final")])
    threads.record(client, threads.run(thread="same"), "same")
    client.post(f"{RUN}/events", {"events": [{"type": "run.completed", "payload": {"status": "failed"}}]})
    routes = {
        "workflows": run_path("same", "replay/stream"),
        "threads": f"{threads.AGENT}/runs/same/events",
        "runs": f"{RUN}/events",
    }
    browser = Client(server, token="")
    for api, route in routes.items():
        given = ticket(client, f"{api}/same")
        assert browser.sse(route, ticket=given, stream=True)
        browser.get(f"{STREAMS}/{api}/same/events", ticket=given)
        for other in {
            *routes.values(),
            f"{STREAMS}/{api}/same/export",
            f"{STREAMS}/{api}/same/ticket",
            STREAMS,
        } - {route}:
            browser.get(other, 401, ticket=given)
        for wrong in (given[:-1], f"{given}A", "é"):
            assert browser.get(route, 401, ticket=wrong).json()["code"] == "invalid_ticket"
        browser.post(run_path("same"), {}, 401, ticket=given)
        assert given not in server.log
    client.colleague(user="bob", role="member").get(f"{STREAMS}/threads/same/ticket", 404)


def test_a_ticket_expires_and_never_outlives_its_token(server, client):
    record(client, "run", [frame()])
    answer = client.get(f"{STREAMS}/workflows/run/ticket").json()
    assert datetime.fromisoformat(answer["expires_at"]).timestamp() <= time.time() + 300
    for seconds in PATIENCE:
        answer = client.colleague(ttl=1 + seconds).get(f"{STREAMS}/workflows/run/ticket", None)
        if answer.ok:
            break
    given, browser = answer.json()["ticket"], Client(server, token="", checked=False)

    def refusal():
        return browser.get(f"{STREAMS}/workflows/run/events", None, ticket=given).json().get("code")

    assert wait_for(refusal) == "expired_ticket"
