"""Whatever is accepted, in any accepted order and with any extra fields, can be read through every route.

The server holds each answer to the contract. VIEW_SEEDS=500 tries more.
"""

import os

import pytest

from tests.support import executions
from tests.support.client import Client
from tests.support.database import execute
from tests.support.generated import UNIONS, generated_events, record_accepted
from tests.support.samples import sample_size
from tests.support.workflows import frame, record

SEEDS = int(os.environ.get("VIEW_SEEDS", sample_size(2, long=4)))
OWN_ROUTES = {
    "workflows": ["/api/v1/workflows/runs/{}/replay/events", "/api/v1/workflows/runs/{}/replay/stream"],
    "executions": ["/api/v1/executions"],
    "sessions": ["/api/sessions"],
    "runs": ["/workspaces/w/configurations/c/runs/{}", "/workspaces/w/configurations/c/runs/{}/events"],
    "threads": ["/api/v1/agent/history?threadId={}"],
}
VIEWS = [
    *(f"/api/v1/executions/{{}}{route}" for route in ("", "/steps", "/timeline", "/export")),
    *(f"/api/sessions/{{}}{route}" for route in ("", "/replay", "/timeline")),
    "/api/sessions",
]


def read(client, path, **params):
    answer = client.get(path, None, **params)
    if answer.status_code != 200:
        assert answer.json()["code"] == "conversation_missing", f"{path}: {answer.text}"
    assert b'"partial":true' not in answer.content, path
    return answer


@pytest.mark.parametrize("api", UNIONS)
def test_it_can_be_read_through_every_route(server, api):
    client, names = Client(server, checked=False), [f"seed-{seed}" for seed in range(SEEDS)]
    for seed, name in enumerate(names):
        assert len(record_accepted(client, api, name, generated_events(api, name, seed, count=60))) > 5
        read(client, "/api/v1/executions", source="all")
        for route in VIEWS:
            read(client, route.format(name), source=api)
        for route in OWN_ROUTES[api]:
            read(client, route.format(name))
    for other, name in zip([names[-1], *names], names, strict=False):
        recording = f"/api/v1/recordings/{api}/{name}"
        read(client, f"{recording}/steps", q="a")
        read(client, f"{recording}/steps", until=20, at_sequence=9)
        read(client, f"{recording}/diff", against=f"{api}/{other}")
        assert read(client, f"{recording}/diff", against=f"{api}/{name}").json()["same"]
        assert read(client, f"/api/v1/ledger/streams/{api}/{name}/verify").json()["valid"]


def test_a_field_that_the_type_does_not_declare_is_kept_and_ignored(client):
    odd = frame(kind="reasoning_summary.delta", output_index=0, item_id="r", delta="Hm.", content_index=[0])
    record(client, "run", [odd])
    executions.record(client, "e", executions.started(), executions.finished(started_at="x"))
    assert read(client, "/api/v1/executions", source="all").json()["total"] == 2
    assert read(client, "/api/sessions/e/replay", source="executions").json()["totalSteps"] == 2
    assert read(client, "/api/v1/workflows/runs/run/replay/events").json()["items"] == [odd]


def test_a_recording_that_cannot_be_read_degrades_only_its_own_row(deployment):
    deployment.settings["indexing"] = False  # Once indexed, a row no longer needs its listing.
    client = Client(deployment.start())
    for name in ("garbled", "unlisted", "whole"):
        record(client, name, [frame(), frame(kind="final")])
    executions.record(client, "own", executions.started())
    garbled = "(SELECT uid FROM streams WHERE id = 'garbled')"
    for edit in (
        f"UPDATE events SET data = '[]' WHERE stream = {garbled} AND sequence = 1",
        "UPDATE streams SET attributes = '{}' WHERE id IN ('unlisted', 'own')",
        "UPDATE streams SET revision = revision + 1",
    ):
        execute(deployment.database_url, edit)
    rows = client.get("/api/v1/executions", source="all").json()["executions"]
    partial = {row["request_id"]: row.get("partial", False) for row in rows}
    assert partial == {"garbled": True, "unlisted": True, "own": True, "whole": False}
    assert client.get("/api/v1/executions").json()["total"] == 1
    assert client.get("/api/sessions", source="workflows").json()["total"] == 3
    client.get("/api/v1/recordings/workflows/garbled/diff", 409, against="workflows/garbled")
