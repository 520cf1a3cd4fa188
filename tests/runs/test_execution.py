import io
import json
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pytest

from tests.support.client import Client, messages
from tests.support.runs import (
    LINGER,
    Configuration,
    are_gone,
    download,
    lingering,
    log,
    outcome,
    payloads,
    upload,
)
from tests.support.server import wait_for

CSV = 'name,note\nrope,"two\nlines"\nchain,\nsail,ok\n'


def test_a_csv_is_profiled_in_one_stream(client):
    profiler = Configuration(client)
    stream = profiler.stream(document_ids=[upload(client, "cargo.csv", CSV)["object_id"]])
    assert [(m.id, m.event) for m in stream] == [(str(n), "ade.event") for n in range(1, len(stream) + 1)]
    events = [message.json for message in stream]
    order = iter(event["type"] for event in events)
    milestones = ["run.queued", "build.created", "build.started", "build.phase.started", "console.line"]
    milestones += [
        "build.completed",
        "run.started",
        "run.phase.started",
        "run.table.summary",
        "run.completed",
    ]
    assert all(kind in order for kind in milestones)  # Each search goes on from the last, so order counts.

    [output] = outcome(events)["outputs"]
    assert download(client, output["object_id"]).json()[0]["row_count"] == 3
    run, summary = client.get(f"{profiler.path}/runs/{events[0]['run_id']}").json().values()
    assert (run["status"], summary.pop("duration_ms") > 0) == ("succeeded", True)
    assert summary == {
        "files": 1,
        "tables": 1,
        "rows": 3,
        "issues_total": 1,
        "issues_by_severity": {"warning": 1},
    }

    build = f"{profiler.path}/builds/{run['build_id']}"
    own = [e for e in events if e["type"].startswith("build.") or e["payload"].get("scope") == "build"]
    assert client.get(build).json()["status"] == "active"
    assert log(client, build) == own
    assert client.get(f"{build}/events").json() == {"events": own, "next_after_sequence": None}


def test_sheet_names_and_mode_take_effect(client):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in (("Small", 2), ("Große", 5)):
        sheet = book.create_sheet(name)
        for row in [("a", "b", "c"), *[(1, None, "x")] * rows]:
            sheet.append(row)
    book.save(file)
    document = upload(client, "../book.xlsx", file.getvalue())["object_id"]
    events = Configuration(client).run(document_ids=[document], input_sheet_names=["Große"], mode="validate")
    [table] = payloads(events, "run.table.summary")
    assert (table["source_sheet"], table["row_count"], table["column_count"]) == ("Große", 5, 3)
    assert {issue["field"] for issue in payloads(events, "run.validation.issue")} == {"b"}
    assert outcome(events)["outputs"] == []


def test_a_build_is_shared_and_reused_until_forced_or_changed(client):
    configuration = Configuration(client, "print(sys.prefix)")

    def reason_and_venv(**options):
        events = configuration.run(**options)
        reason = payloads(events, "build.created")[0]["reason"]
        assert bool(payloads(events, "build.phase.started")) == (reason != "reuse_ok")
        return reason, payloads(events, "console.line")[-1]["message"]

    with ThreadPoolExecutor(3) as pool:
        first = sorted(pool.map(lambda _: reason_and_venv(), range(3)))
    venv = first[0][1]
    assert first == [("dirty_or_missing", venv), ("reuse_ok", venv), ("reuse_ok", venv)]
    assert reason_and_venv(force_rebuild=True)[0] == "force_rebuild"
    assert not Path(venv).exists()
    (configuration.folder / "notes.txt").write_text("changed")
    assert reason_and_venv()[0] == "dirty_or_missing"


def test_a_build_alone_installs_dependencies_and_has_only_build_events(client):
    configuration = Configuration(
        client, "import knot; print(knot.NAME)", dependencies=["./knot-1-py3-none-any.whl"]
    )
    with zipfile.ZipFile(configuration.folder / "knot-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr("knot.py", "NAME = 'bowline'")
        wheel.writestr("knot-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: knot\nVersion: 1\n")
        wheel.writestr(
            "knot-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
        )
        wheel.writestr("knot-1.dist-info/RECORD", "")
    events = configuration.run("builds")
    assert all(e["type"].startswith("build.") or e["payload"]["scope"] == "build" for e in events)
    assert (events[-1]["payload"]["status"], "run_id" in events[0]) == ("active", False)

    queued = client.post(f"{configuration.path}/builds").json()
    assert (queued["status"], queued["reason"]) == ("queued", "reuse_ok")
    assert (
        log(client, f"{configuration.path}/builds/{queued['build_id']}")[-1]["payload"]["status"] == "active"
    )
    assert [line["message"] for line in payloads(configuration.run(), "console.line")] == ["bowline"]


@pytest.mark.parametrize(
    ("script", "manifest", "stage", "code"),
    [
        ("", {"dependencies": ["./absent-1-py3-none-any.whl"]}, "build", "build_failed"),
        ("", {"timelimit": 5}, "build", "configuration_invalid"),
        ("", {"build_time_limit": 0.001}, "build", "time_limit"),
        ("", {"command": "no-such-program"}, "run", "nonzero_exit"),
        ("sys.exit(3)", {}, "run", "nonzero_exit"),
        ("os.kill(os.getpid(), 9)", {}, "run", "nonzero_exit"),
        (LINGER, {"time_limit": 1.5}, "run", "time_limit"),
        (LINGER.rpartition("time.sleep(120)\n")[0] + "sys.exit(1)", {}, "run", "nonzero_exit"),
    ],
    ids=[
        "bad dependency",
        "bad manifest",
        "slow build",
        "no program",
        "exit",
        "signal",
        "slow run",
        "orphan",
    ],
)
def test_a_failure_ends_the_run_once_with_its_cause(client, script, manifest, stage, code):
    events = Configuration(client, script, **manifest).run()
    completed = outcome(events)
    assert (completed["status"], completed["failure"]["stage"], completed["failure"]["code"]) == (
        "failed",
        stage,
        code,
    )
    assert [build["status"] for build in payloads(events, "build.completed")] == [
        "failed" if stage == "build" else "active"
    ]
    assert all(are_gone(said["pids"]) for said in payloads(events, "test.pids"))


def test_events_arrive_live_and_only_a_cancel_stops_the_run(client):
    configuration = Configuration(client, LINGER)
    with client.request("POST", f"{configuration.path}/runs?stream=true", stream=True) as response:
        said = next(m.json for m in messages(response) if m.json["type"] == "test.pids")
    run = f"{configuration.path}/runs/{said['run_id']}"
    assert client.get(run).json()["run"]["status"] == "running"
    client.post(f"{run}/events", {"events": [{"type": "a.b", "payload": {}}]}, 409)
    assert client.post(f"{run}/cancel", expect=200).json()["status"] == "canceled"
    assert are_gone(said["payload"]["pids"])
    assert not Path(said["payload"]["folder"]).exists()
    assert outcome(log(client, run))["failure"]["message"] == "Canceled by ada."
    client.post(f"{run}/cancel", expect=409)


def test_deleting_a_run_stops_its_process(client):
    run = Configuration(client, LINGER).queue()
    pids = lingering(client, run)["pids"]
    client.delete(f"/api/v1/ledger/streams/runs/{run.rpartition('/')[2]}")
    wait_for(lambda: are_gone(pids))
    client.get(run, 404)


def test_a_run_gets_no_secret_and_leaks_no_file_by_a_link(server, client):
    script = """
        print(dict(os.environ), file=open("/dev/stdout", "w"))
        os.symlink(sys.executable, "output/link")
    """
    events = Configuration(client, script).run()
    assert (outcome(events)["status"], outcome(events)["outputs"]) == ("succeeded", [])
    assert "RUN_OPTIONS" in (text := json.dumps(events))
    assert not any(secret in text for secret in ("REPLAY_", server.settings["signing_key"]))


@pytest.mark.long
def test_hostile_output_neither_breaks_the_log_nor_fills_memory(server, client):
    script = r"""
        out = sys.stdout.buffer
        out.write(b"bad \xff\x00 bytes\r\n")
        emit("run.completed", status="succeeded")
        emit("build.completed", status="active", duration_ms=1)
        print(json.dumps({"type": "mine.own", "payload": {}, "sequence": 1, "source": "api", "run_id": "x"}))
        for _ in range(100): out.write(b"a" * 1_000_000)
        out.write(b"\n" + b"line\n" * 1_000_000)
        emit("run.table.summary", table_id="t", source_file="f", row_count=7, column_count=1)
        sys.exit(2)
    """
    client, before = client.unchecked(), server.memory()
    events = log(client, Configuration(client, script).queue())
    assert server.memory() - before < 80_000_000
    assert [event["sequence"] for event in events] == list(range(1, len(events) + 1))
    assert (outcome(events)["execution"]["exit_code"], outcome(events)["summary"]["rows"]) == (2, 7)
    [own] = [event for event in events if event["type"] == "mine.own"]
    assert (own["source"], own["run_id"]) == ("engine", events[0]["run_id"])
    lines = [line for line in payloads(events, "console.line") if line["scope"] == "run"]
    assert lines[0]["message"] == "bad \ufffd\x00 bytes"
    assert ["completed" in line["message"] for line in lines[1:3]] == [True, True]
    assert lines[3]["message"].endswith(f"[truncated: {100_000_000 - 65536} more bytes]")
    kept = sum(line["message"] == "line" for line in lines)
    assert lines[-1]["truncated"]
    assert f" {1_000_000 - kept} lines were left out" in lines[-1]["message"]


def test_what_is_unknown_is_refused_before_anything_is_queued(server, client):
    configuration, stranger = Configuration(client, ""), Client(server)
    for kind in ("runs", "builds"):
        client.post(f"/workspaces/w/configurations/absent/{kind}", {}, 404, stream=True)
        stranger.post(f"{configuration.path}/{kind}", {}, 404)
    for document in ("absent", "../x", upload(stranger, "a.csv", CSV)["object_id"]):
        client.post(f"{configuration.path}/runs", {"document_ids": [document]}, 400, stream=True)
    assert client.get("/api/v1/ledger/streams").json()["streams"] == []


def test_an_event_that_breaks_its_schema_becomes_a_warning_that_names_the_field(client):
    script = """
        emit("run.table.summary", table_id="t", row_count=7, column_count=1)
        print(json.dumps({"type": "not an event"}))
    """
    lines = payloads(Configuration(client, script).run(), "console.line")
    broken, other = (line for line in lines if line["scope"] == "run")
    assert (broken["level"], other["level"]) == ("warning", "info")
    assert broken["message"].startswith('Not a valid event (payload.source_file: is required): {"type"')
