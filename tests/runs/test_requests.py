"""What a request may say, and what a build may not take from its surroundings."""

import pytest

from tests.support.client import Client, messages
from tests.support.runs import Configuration, payloads
from tests.support.server import Server


@pytest.mark.parametrize(("kind", "last"), [("runs", "run.completed"), ("builds", "build.completed")])
def test_stream_in_the_body_streams(client, kind, last):
    path = f"{Configuration(client, '').path}/{kind}"
    with client.request("POST", path, json={"stream": True}, stream=True) as response:
        assert [message.json["type"] for message in messages(response)][-1] == last
    for stream in (False, None):
        assert client.post(path, {"stream": stream}).json()["status"] == "queued"


def test_a_mask_hides_options_and_output_but_the_process_gets_them(tmp_path):
    script = """
        [sheet] = json.load(open(os.environ["RUN_OPTIONS"]))["input_sheet_names"]
        print(len(sheet), sheet)
        print("." * (64 * 1024 - 8) + sheet)
    """
    with Server(tmp_path, mask=r"/sk-\d{12}/") as server:
        events = Configuration(Client(server), script).run(input_sheet_names=["sk-123456789012"])
        assert "15 [masked]" in [line["message"] for line in payloads(events, "console.line")]
        assert "sk-1" not in str(events)
        assert "sk-1" not in server.cli("export").stdout
        server.cli("verify")


def test_the_export_of_an_open_run_holds_no_masked_option(tmp_path):
    with Server(tmp_path, mask=r"/sk-\d{12}/", jobs=False) as server:
        client = Client(server)
        configuration = Configuration(client, "")
        run = client.post(f"{configuration.path}/runs", {"input_sheet_names": ["sk-123456789012"]}).json()
        stream = f"/api/v1/ledger/streams/runs/{run['run_id']}"
        exported = client.colleague(role="viewer").get(f"{stream}/export").text
        assert "[masked]" in exported
        assert "sk-1" not in exported + server.cli("export").stdout
    (tmp_path / "run.ndjson").write_text(exported)
    restored = server.sibling(data_dir=tmp_path / "restored", jobs=True)
    restored.cli("import", tmp_path / "run.ndjson")
    with restored:
        ending = client.via(restored).sse(f"{stream}/events", stream=True)[-1].json
    assert "lacks its masked options" in ending["payload"]["failure"]["message"]


def test_a_build_takes_uv_settings_from_its_configuration_but_not_from_above(tmp_path):
    """uv refuses to work under a `required-version` that it does not meet, and names it."""
    project = '[project]\nname = "p"\nversion = "1"\n'
    (tmp_path / "pyproject.toml").write_text(f'{project}[tool.uv]\nrequired-version = "==0.0.1"\n')
    own_files = [
        ("notes.txt", "", "active"),
        ("pyproject.toml", project, "active"),
        ("pyproject.toml", f'{project}[tool.uv]\nrequired-version = "==0.0.2"\n', "failed"),
        ("uv.toml", 'required-version = "==0.0.2"\n', "failed"),
    ]
    with Server(tmp_path) as server:
        for name, text, status in own_files:
            configuration = Configuration(Client(server), "")
            (configuration.folder / name).write_text(text)
            events = configuration.run("builds")
            output = " ".join(line["message"] for line in payloads(events, "console.line"))
            assert events[-1]["payload"]["status"] == status, output
            assert ("==0.0.2" in output) == (status == "failed")
