import json
import string

import pytest

from replay_contracts.documents import examples
from replay_impl.auth.principal import LOCAL_TENANT
from tests.support.client import Client
from tests.support.workflows import (
    SAMPLES,
    frame,
    frames,
    needs_samples,
    paged,
    pages,
    record,
    run_path,
    streamed,
)

ROUTES = ["replay/events", "replay/stream"]


@needs_samples
def test_real_transcripts_come_back_equal_also_after_a_restart(deployment):
    files = sorted(SAMPLES.glob("*.ndjson"))
    assert len(files) == 7
    deployment.cli("import", *files)
    deployment.cli("import", *files)
    for _ in range(2):
        client = Client(deployment.restart(), LOCAL_TENANT)
        for file in files:
            run = "run_123" if file.stem.startswith("workflow") else file.stem
            original = [json.loads(line) for line in file.read_text().splitlines()]
            for replayed in (streamed(client, run), *(paged(client, run, limit) for limit in (1, 2, 500))):
                assert json.dumps(replayed) == json.dumps(original)  # Key order too.


def test_every_kind_is_recorded_and_replayed(client):
    *common, error, final = examples("WorkflowFrame")
    assert len(common) == 21
    for run, last in (("failed", error), ("finished", final)):
        record(client, run, [*common, last])
        assert paged(client, run) == streamed(client, run) == [*common, last]


@pytest.mark.parametrize(("limit", "sizes"), [(2, [2, 2]), (3, [3, 1]), (4, [4]), (5, [4])])
def test_the_cursor_is_null_exactly_at_the_end(client, limit, sizes):
    record(client, "run", frames(4))
    found = pages(client, "run", limit)
    assert [len(page["items"]) for page in found] == sizes
    assert {(page["workflow_run_id"], page["conversation_id"]) for page in found} == {("run", "conv")}


def test_a_page_holds_500_by_default_and_the_stream_all(client):
    record(client, "run", frames(2500))
    client = client.unchecked()
    assert client.get(run_path("run", "replay/events")).json()["items"] == frames(500)
    assert streamed(client, "run") == paged(client, "run", 1000) == frames(2500)


def test_the_stream_is_data_only_and_starts_after_a_cursor(client):
    record(client, "run", frames(5))
    cursor = pages(client, "run", 2)[0]["next_cursor"]
    response = client.get(run_path("run", "replay/stream"), cursor=cursor)
    compact = (json.dumps(item, separators=(",", ":")) for item in frames(3, start=3))
    assert response.text == "".join(f"data: {text}\n\n" for text in compact)
    assert (response.headers["cache-control"], response.headers["x-accel-buffering"]) == ("no-cache", "no")


@pytest.mark.parametrize("route", ROUTES)
def test_another_tenants_run_is_the_same_404_as_none(client, server, route):
    stranger = Client(server)
    absent = stranger.get(run_path("run", route), 404).json()
    record(client, "run", frames(1))
    assert stranger.get(run_path("run", route), 404).json() == absent


@pytest.mark.parametrize("route", ROUTES)
def test_a_run_is_409_until_it_has_a_conversation(client, route):
    record(client, "run", [frame(conversation_id=None)])
    assert client.get(run_path("run", route), 409).json()["code"] == "conversation_missing"
    record(client, "run", [frame(2, conversation_id="first"), frame(3, conversation_id="second")])
    assert pages(client, "run")[0]["conversation_id"] == "first"


def test_the_bodys_conversation_outranks_the_frames(client):
    record(client, "run", frames(1), conversation_id="given")
    record(client, "run", frames(1))
    assert pages(client, "run")[0]["conversation_id"] == "given"


@pytest.mark.parametrize("route", ROUTES)
def test_a_bad_cursor_is_400_before_the_first_byte(client, server, route):
    stranger = Client(server)
    for owner, run in ((client, "run"), (client, "other"), (stranger, "run")):
        record(owner, run, frames(3))
    good, other_run, other_tenant = (
        pages(owner, run, 1)[0]["next_cursor"]
        for owner, run in ((client, "run"), (client, "other"), (stranger, "run"))
    )
    altered = [good[:i] + ("A" if good[i] != "A" else "B") + good[i + 1 :] for i in (0, 20, 30)]
    respelled = [good[:-1] + letter for letter in string.ascii_letters[:20] if letter != good[-1]]
    malformed = ["", "1", "not a cursor", "é", "\x00", good[:-2], good + "=", good + "A"]
    for cursor in (other_run, other_tenant, *altered, *respelled, *malformed):
        assert client.get(run_path("run", route), 400, cursor=cursor).json()["code"] == "invalid_cursor"


def test_a_cursor_outlives_a_restart(deployment):
    client = Client(deployment.start())
    record(client, "run", frames(3))
    cursor = pages(client, "run", 1)[0]["next_cursor"]
    deployment.restart()
    assert streamed(client, "run", cursor=cursor) == frames(2, start=2)


@pytest.mark.parametrize("limit", ["0", "1001", "-1", "ten", "1.5", "", "1_0", "٣", ["1", "2"]])
def test_a_bad_limit_is_named(client, limit):
    assert client.get(run_path("run", "replay/events"), 400, limit=limit).json()["parameter"] == "limit"
