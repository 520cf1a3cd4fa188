import json
import re
import subprocess

from tests.support.server import Server


def test_the_demo_prints_curl_lines_that_work_on_every_start(tmp_path):
    for _ in range(2):
        with Server(tmp_path, ("demo",)) as demo:
            commands = re.findall(r"^  (curl .*)", demo.output.replace("\\\n", ""), re.MULTILINE)
            export = re.search(r"export TOKEN=.*", demo.output)[0]
            answers = [
                subprocess.run(
                    f"{export}; {command} -sf", shell=True, capture_output=True, text=True, check=True
                ).stdout
                for command in commands
            ]
        kinds = [json.loads(data)["kind"] for data in re.findall(r"^data: (.*)", answers[0], re.MULTILINE)]
        assert (len(kinds), kinds[-1]) == (25, "final")
        assert any('"row_count":6' in answer and '"status":"succeeded"' in answer for answer in answers)
        assert "scripted example agent" in answers[-1]
        assert "error" not in demo.log


def test_a_busy_port_or_a_bad_setting_is_named(tmp_path):
    with Server(tmp_path) as first:
        assert "Cannot listen on" in first.cli("serve", "--port", first.port, check=False).stderr
    for setting, value, message in (
        ("max_body_bytes", "big", "REPLAY_MAX_BODY_BYTES"),
        ("signing_key", "hunter2", "REPLAY_SIGNING_KEY"),
        ("database_url", "mysql://u:hunter2@db/x", "must start with one of"),
    ):
        result = Server(tmp_path, **{setting: value}).cli("serve", check=False)
        assert result.returncode == 2
        assert message in result.stderr
        assert "hunter2" not in result.stderr


def test_doubtful_settings_are_warned_of(tmp_path, postgres):
    with Server(tmp_path, database_url=postgres.new_database(), signing_key=None, pool_size=3) as server:
        warnings = [entry["message"] for entry in server.log_entries() if entry["level"] == "warning"]
    assert warnings[0].endswith("is ignored; the nearest is REPLAY_DATABASE_POOL_SIZE.")
    assert warnings[1].startswith("REPLAY_SIGNING_KEY is not set")
    assert "at least 32 characters" in Server(tmp_path, signing_key="short").cli("serve", check=False).stderr
