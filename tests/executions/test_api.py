import asyncio
from datetime import UTC, datetime

import pytest

from tests.support.client import Client
from tests.support.commands import replay
from tests.support.executions import EXECUTIONS, finished, record, started, step
from tests.support.workflows import write_ndjson

ONE = f"{EXECUTIONS}/e"


def test_the_published_example_comes_back(client):
    first = {
        "step_index": 0,
        "step_name": "flight-search",
        "status": "completed",
        "started_at": "2026-03-29T11:55:00Z",
        "completed_at": "2026-03-29T11:55:01Z",
        "duration_ms": 1234,
        "provider": "anthropic",
        "model": "claude-sonnet-4-20250514",
        "tokens_in": 150,
        "tokens_out": 350,
        "cost_usd": 0.005,
        "input": {"prompt": "p"},
        "output": {"flights": ["AF123"]},
        "policies_checked": ["pii-detection", "rate-limit"],
        "policies_triggered": [],
        "retry_count": 0,
    }
    record(
        client, "exec-abc123", started(name="travel-planner", input_summary={"query": "q"}), step(0) | first
    )
    rest = (step(1, tokens_in=400, cost_usd=0.004), step(2, tokens_out=350, cost_usd=0.0035))
    record(client, "exec-abc123", *rest, finished(duration_ms=5234, output_summary={"itinerary": "i"}))
    detail = client.get(f"{EXECUTIONS}/exec-abc123").json()
    assert detail["steps"][0] == {"request_id": "exec-abc123", **first}
    assert detail["summary"] == {
        "request_id": "exec-abc123",
        "workflow_name": "travel-planner",
        "status": "completed",
        "total_steps": 3,
        "completed_steps": 3,
        "started_at": "2026-03-29T11:55:00Z",
        "completed_at": "2026-03-29T11:55:05Z",
        "duration_ms": 5234,
        "total_tokens": 1250,
        "total_cost_usd": 0.0125,
        "tenant_id": client.tenant,
        "input_summary": {"query": "q"},
        "output_summary": {"itinerary": "i"},
    }
    assert client.get(EXECUTIONS).json() == {
        "executions": [detail["summary"]],
        "total": 1,
        "limit": 50,
        "offset": 0,
    }


def test_a_later_snapshot_replaces_its_step_everywhere(client):
    record(client, "e", started(total_steps=5), step(10, cost_usd=0.2), step(2, cost_usd=7.7, tokens_in=9))
    record(
        client,
        "e",
        step(2, "running", cost_usd=3),
        step(2.0, "failed", cost_usd=0.1, tokens_out=4, model=None),
    )
    detail = client.get(ONE)
    assert '"total_cost_usd":0.3,' in detail.text
    summary, steps = detail.json().values()
    assert [summary[name] for name in ("total_steps", "completed_steps", "total_tokens", "status")] == [
        5,
        1,
        4,
        "running",
    ]
    assert [(each["step_index"], each["status"]) for each in steps] == [(2, "failed"), (10, "completed")]
    assert client.get(f"{ONE}/steps").json() == steps
    assert client.get(f"{ONE}/steps/2").json() == steps[0]
    for absent in (1, 10**40):
        client.get(f"{ONE}/steps/{absent}", 404)


def test_many_and_large_steps_and_summaries_are_whole(client):
    large = "é" * 20_000
    record(client, "e", started(input_summary=large), *(step(n // 3, input="a" * 999) for n in range(3600)))
    record(client, "e", finished("failed", error_message=large))
    detail = client.unchecked().get(ONE).json()
    assert [each["step_index"] for each in detail["steps"]] == list(range(1200))
    assert detail["summary"]["input_summary"] == detail["summary"]["error_message"] == large
    assert "input_summary" not in client.get(EXECUTIONS).json()["executions"][0]


def test_the_timeline_flags_errors_and_approvals(client):
    timed = step(0, completed_at="2026-03-29T13:55:01.5+02:00", error_message="retried")
    waiting = step(2, "paused", approval_required=True, started_at=None)
    record(client, "e", started(), timed, step(1, "failed"), waiting, step(3, approved_by="bo"))
    timeline = client.get(f"{ONE}/timeline").json()
    assert [entry["has_error"] for entry in timeline] == [True, True, False, False]
    assert [entry["has_approval"] for entry in timeline] == [False, False, True, True]
    assert timeline[0]["duration_ms"] == 1500


def test_the_list_is_newest_first_and_filters(client):
    record(client, "b", started("2026-01-02T00:00:00Z", "name\x00"), finished("failed"))
    record(client, "c", started("2026-01-02T20:00:00-05:00", "name\x00", workflow_id="wf"))
    record(client, "a", started("2026-01-01T00:00:00Z"))
    for filters, names, total in (
        ({}, "cba", 3),
        ({"limit": 1, "offset": 1}, "b", 3),
        ({"offset": 10**30}, "", 3),
        ({"status": "running"}, "ca", 2),
        ({"workflow_id": "wf"}, "c", 1),
        ({"workflow_id": "name\x00"}, "b", 1),
        ({"start_time": "2026-01-02T00:00:00 00:00", "end_time": "2026-01-03T00:00:00Z"}, "b", 1),
    ):
        page = client.get(EXECUTIONS, **filters).json()
        assert ("".join(each["request_id"] for each in page["executions"]), page["total"]) == (names, total)


@pytest.mark.parametrize("part", ["input", "output", "policies"])
def test_an_export_holds_nothing_of_what_it_leaves_out(client, part):
    policies = {"policies_checked": ["secret-policies"], "policies_triggered": ["secret-policies"]}
    snapshot = step(0, input="secret-input", output="secret-output", **policies)
    record(
        client, "e", started(input_summary="secret-input"), snapshot, finished(output_summary="secret-output")
    )
    assert client.get(f"{ONE}/export").json() == client.get(ONE).json()
    export = client.get(f"{ONE}/export", **{f"include_{part}": "false"})
    assert export.headers["content-disposition"] == 'attachment; filename="execution-e.json"'
    assert {name for name in ("input", "output", "policies") if name not in export.text} == {part}


@pytest.mark.parametrize(
    ("path", "name", "value"),
    [
        ("", "limit", 0),
        ("", "limit", 1001),
        ("", "offset", -1),
        ("", "status", "done"),
        ("", "start_time", "yesterday"),
        ("", "end_time", "2026-01-01T25:00:00"),
        ("/e/export", "format", "csv"),
        ("/e/export", "include_input", "no"),
        ("/e/steps/first", "stepIndex", None),
    ],
)
def test_a_bad_parameter_is_named(client, path, name, value):
    assert client.get(EXECUTIONS + path, 400, **{name: value}).json()["detail"].startswith(f"{name}: ")


def test_the_start_comes_first_and_once_and_the_finish_last(client):
    assert record(client, "e", step(0), expect=409)["code"] == "out_of_order"
    assert record(client, "e", started(), started(), expect=409)["index"] == 1
    record(client, "e", started(), finished())
    assert record(client, "e", step(0), expect=409)["code"] == "stream_closed"


def test_another_tenant_sees_and_deletes_nothing(server, client):
    record(client, "e", started(), step(0))
    stranger = Client(server)
    for route in ("", "/steps", "/steps/0", "/timeline", "/export"):
        stranger.get(ONE + route, 404)
    stranger.delete(ONE, 404)
    assert stranger.get(EXECUTIONS).json()["total"] == 0


def test_an_imported_execution_survives_export_and_restore(server, client, tmp_path):
    file = write_ndjson(tmp_path / "e.ndjson", [started(), step(0, "running"), step(0), finished()])
    server.cli("import", file, file, "--tenant", client.tenant)
    before = client.get(ONE).json()
    assert before["summary"]["completed_steps"] == 1
    (tmp_path / "export").write_bytes(client.get("/api/v1/ledger/streams/executions/e/export").content)
    client.delete(ONE)
    server.cli("import", tmp_path / "export")
    assert client.get(ONE).json() == before


def test_an_execution_is_read_by_any_id_and_recorded_only_under_a_plain_one(server, client, tmp_path):
    client.get(f"{EXECUTIONS}/team%2F42", 404)
    record(client, "team%2F42", started(), expect=400)
    file = write_ndjson(tmp_path / "e.ndjson", [started(request_id="team/42")])
    with pytest.raises(AssertionError, match="starting with a letter or digit"):
        replay(server, "import", file, "--tenant", client.tenant)


def test_the_axonflow_sdk_works_unmodified(server, client, monkeypatch):
    monkeypatch.setenv("AXONFLOW_TELEMETRY", "off")
    from axonflow import AxonFlow, ListExecutionsOptions

    record(client, "old", started("2020-01-01T00:00:00Z"))
    sparse = step(1, "pending", started_at=None, provider=None, tokens_in=None)
    record(
        client,
        "e",
        started(org_id=None),
        step(0, tokens_in=5, policies_triggered=["pii"]),
        sparse,
        finished(),
    )

    async def use():
        async with AxonFlow(endpoint=server.url, client_id="team", client_secret=client.token) as sdk:
            recent = await sdk.list_executions(
                ListExecutionsOptions(
                    start_time=datetime(2026, 1, 1, tzinfo=UTC), end_time=datetime(2027, 1, 1)
                )
            )
            assert [each.request_id for each in recent.executions] == ["e"]
            assert (await sdk.get_execution("e")).summary.total_tokens == 5
            assert (await sdk.get_execution_steps("e"))[0].policies_triggered == ["pii"]
            assert [entry.status for entry in await sdk.get_execution_timeline("e")] == [
                "completed",
                "pending",
            ]
            assert len((await sdk.export_execution("e"))["steps"]) == 2
            await sdk.delete_execution("e")
            assert (await sdk.list_executions()).total == 1

    asyncio.run(use())
