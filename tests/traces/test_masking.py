"""`REPLAY_MASK` and `REPLAY_PRICES_FILE`, through every way into the ledger."""

import json

import pytest

from replay_impl.base.problems import SetupError
from replay_impl.neutral.prices import configured_prices
from replay_impl.settings import Settings
from tests.support import threads
from tests.support.client import Client
from tests.support.commands import replay
from tests.support.mock_http import mock_http, reply
from tests.support.runs import Configuration
from tests.support.server import Server
from tests.support.traces import TRACE, chat, execution, log, logs_request, send, span, stored_events
from tests.support.workflows import frame, run_path, write_ndjson

SECRET = "sk-CANARY1"
HIDDEN = {"password": "CANARY2", "note": f"use {SECRET} today"}
TIME = "2026-05-04T09:00:00Z"
PRICES = '["harbour-*"]\ninput = 2\noutput = 10\n'
HEARD = []


def agent(request):
    HEARD.append(request.body.decode())
    asked = json.loads(request.body)
    if asked["threadId"] == "refused":
        return reply(request, 500, f"bad key {SECRET}".encode(), "text/plain")
    events = threads.run(*threads.text("answer", f"It is {SECRET}."), thread=asked["threadId"])
    return reply(
        request, 200, "".join(f"data: {json.dumps(e)}\n\n" for e in events).encode(), "text/event-stream"
    )


@pytest.fixture(scope="module")
def masking(tmp_path_factory):
    folder = tmp_path_factory.mktemp("masking")
    (folder / "prices.toml").write_text(PRICES)
    settings = {"mask": r"password,/sk-\w+/,/\d{16}/", "prices_file": folder / "prices.toml"}
    with mock_http(agent) as url, Server(folder, agent_url=url, **settings) as server:
        yield server


@pytest.fixture
def client(masking):
    return Client(masking, checked=False)


def execution_events():
    step = {
        "type": "step.recorded",
        "step_index": 0,
        "step_name": "a",
        "status": "completed",
        "input": HIDDEN,
    }
    return [{"type": "execution.started", "workflow_name": SECRET, "started_at": TIME}, step]


def record_workflow(client, _):
    client.post(run_path("w"), {"events": [frame(1, delta=SECRET, extra=HIDDEN)]})


def record_execution(client, _):
    client.post("/api/v1/executions/e/events", {"events": execution_events()})


def record_session(client, _):
    payload = {"toolName": "login", "arguments": HIDDEN}
    event = {"sessionId": "s", "agentId": SECRET, "eventType": "tool_call", "payload": payload}
    client.post("/api/events", {"events": [event]})


def record_run(client, _):
    events = [{"type": "engine.progress", "payload": HIDDEN}]
    client.post("/workspaces/w/configurations/c/runs/r/events", {"events": events})


def record_thread(client, _):
    threads.record(
        client, threads.run(*threads.tool_call("c", json.dumps(HIDDEN)), *threads.text("m", SECRET))
    )


def record_trace(client, _):
    values = HIDDEN | {"app.password": ["CANARY3"], "body": json.dumps(HIDDEN), "nested": HIDDEN}
    send(client, span(1, None, values, name=SECRET, status={"code": 2, "message": SECRET}))
    client.post("/v1/logs", logs_request(log(1, "", HIDDEN, HIDDEN)), expect=200)
    assert stored_events(client)[0]["span"]["spanId"] == "0000000000000001"


def import_a_file(client, folder):
    file = write_ndjson(folder / "e.ndjson", execution_events())
    replay(client.server, "import", "--tenant", client.tenant, file)


def execute_a_run(client, _):
    script = f"print({SECRET!r})\nemit('engine.progress', **{HIDDEN!r})\nsys.exit({SECRET!r})"
    Configuration(client, script).run()


def drive_a_thread(client, _):
    for thread in ("answered", "refused"):
        body = threads.ask(f"My key is {SECRET}", thread) | {"state": HIDDEN}
        client.post(f"{threads.AGENT}/runs", body, 200, {"Accept": "text/event-stream"})
        assert SECRET in HEARD[-1]


@pytest.mark.parametrize(
    "way",
    [
        *(record_workflow, record_execution, record_session, record_run, record_thread, record_trace),
        *(import_a_file, execute_a_run, drive_a_thread),
    ],
    ids=lambda way: way.__name__,
)
def test_no_way_in_stores_a_secret(client, tmp_path, way):
    way(client, tmp_path)
    exported = replay(client.server, "export", "--tenant", client.tenant).stdout
    assert "[masked]" in exported
    assert "CANARY" not in exported
    replay(client.server, "verify", "--tenant", client.tenant)


def test_restoring_an_export_masks_nothing(masking, tmp_path):
    plain = Server(tmp_path)
    replay(plain, "import", write_ndjson(tmp_path / "e.ndjson", execution_events()))
    (tmp_path / "export.ndjson").write_text(replay(plain, "export").stdout)
    plain.settings |= {"data_dir": tmp_path / "restored", "mask": masking.settings["mask"]}
    replay(plain, "import", tmp_path / "export.ndjson")
    assert SECRET in replay(plain, "export").stdout
    replay(plain, "verify")


def test_the_operators_price_is_an_estimate_and_a_recorded_cost_wins(client):
    own = chat() | {"gen_ai.request.model": "harbour-7b"}
    unknown = chat() | {"gen_ai.request.model": "nobodys-model"}
    send(
        client, span(1, None), span(2, 1, own), span(3, 1, own | {"operation.cost": 0.5}), span(4, 1, unknown)
    )
    run = execution(client, TRACE)
    costs = [(step.get("cost_usd"), step.get("estimated_cost_usd")) for step in run["steps"][1:]]
    assert costs == [(None, 0.00042), (0.5, None), (None, None)]
    assert (run["total_cost_usd"], run["estimated_cost_usd"]) == (0.5, 0.00042)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[gpt-4.1]\ninput = 1\noutput = 1", "quoted"),
        ("[m]\ninput = -1\noutput = 1", "m -> input"),
        ("[m", "TOML"),
    ],
)
def test_a_bad_file_of_prices_is_named(tmp_path, text, cause):
    (tmp_path / "prices.toml").write_text(text)
    with pytest.raises(SetupError, match=f"REPLAY_PRICES_FILE: .*{cause}"):
        configured_prices(Settings(prices_file=tmp_path / "prices.toml"))
