import pytest

from tests.support.server import Server
from tests.support.workflows import frame, frames, paged, record, run_path, write_ndjson


@pytest.fixture
def run_import(server, client):
    return lambda *arguments, **options: server.cli(
        "import", "--tenant", client.tenant, *arguments, **options
    )


def test_the_id_is_the_flag_else_the_frames_own_else_the_files_name(client, run_import, tmp_path):
    own = [frame(1), frame(2, workflow={"workflow_run_id": "own"})]
    named = write_ndjson(tmp_path / "named.ndjson", own)
    run_import(named, write_ndjson(tmp_path / "my run (2).v1.ndjson", frames(1)))
    run_import(named, "--id", "given")
    assert paged(client, "own") == paged(client, "given") == own
    assert paged(client, "my-run-2-.v1") == frames(1)


def test_only_what_is_new_is_stored(client, run_import, tmp_path):
    client, file = client.unchecked(), tmp_path / "run.ndjson"
    record(client, "run", frames(2))
    assert (
        "stored 2,498 events in workflows/run (2 stored"
        in run_import(write_ndjson(file, frames(2500))).stdout
    )
    assert "stored 0 events" in run_import(file).stdout
    run_import(write_ndjson(file, frames(10, start=2496)))
    run_import(write_ndjson(file, frames(5, start=2506)))
    assert paged(client, "run") == frames(2510)


def test_a_file_that_contradicts_the_stream_is_refused(client, run_import, tmp_path):
    record(client, "run", frames(3))
    result = run_import(write_ndjson(tmp_path / "run.ndjson", [frame(1), frame(9)]), check=False)
    assert "line 2: it differs from event 2 of workflows/run" in result.stderr
    assert paged(client, "run") == frames(3)


@pytest.mark.parametrize(
    ("tail", "message"),
    [
        ([frame(delta=1)], "line 2001: delta:"),
        ([frame(1, "final"), frame()], "line 2002: no event may follow"),
        (
            [frame(workflow={"workflow_run_id": run}) for run in ("run", "b")],
            "line 2002: workflow.workflow_run_id",
        ),
    ],
)
def test_a_bad_line_is_named_and_nothing_of_its_file_is_stored(client, run_import, tmp_path, tail, message):
    bad = write_ndjson(tmp_path / "run.ndjson", frames(2000) + tail)
    result = run_import(bad, write_ndjson(tmp_path / "good.ndjson", frames(1)), check=False)
    assert result.returncode == 1
    assert message in result.stderr
    client.get(run_path("run", "replay/events"), 404)
    assert paged(client, "good") == frames(1)


def test_a_files_text_cannot_drive_the_terminal(run_import, tmp_path):
    result = run_import(write_ndjson(tmp_path / "\x1b[2J.ndjson", [frame(kind="\x1b[2J")]), check=False)
    assert result.returncode == 1
    assert "\x1b" not in result.stderr


def test_frames_with_no_conversation_are_remarked_on_and_can_be_given_one(client, run_import, tmp_path):
    events = [frame(1, "final", conversation_id=None)]
    file = write_ndjson(tmp_path / "bare.ndjson", events)
    assert "with --id and --conversation" in run_import(file).stderr
    assert "ended with no conversation" in client.get(run_path("bare", "replay/events"), 409).json()["detail"]
    assert run_import(file, "--id", "linked", "--conversation", "chat").stderr == ""
    page = client.get(run_path("linked", "replay/events")).json()
    assert (page["conversation_id"], page["items"]) == ("chat", events)


def test_a_command_says_when_it_makes_a_data_folder(tmp_path):
    file = write_ndjson(tmp_path / "run.ndjson", frames(1))
    for command in (["token"], ["import", file]):
        offline = Server(tmp_path / command[0], signing_key=None)
        assert f"Made the data folder {offline.settings['data_dir']}." in offline.cli(*command).stderr
        assert offline.cli(*command).stderr == ""
