"""Commands that ask a server: they print what the local ones print, and name what keeps an answer away."""

import csv
import io
import json
import subprocess
from types import SimpleNamespace

import pytest

from replay_contracts.documents import document_bytes
from tests.support import executions
from tests.support.client import Client
from tests.support.commands import replay
from tests.support.mock_http import mock_http
from tests.support.postgres import free_port
from tests.support.recordings import indexed, record_output
from tests.support.server import REPLAY, Server, clean_environment

OLDER_PAGE = {"recordings": [], "next_cursor": None, "pending": 0}


@pytest.fixture(scope="module")
def server(shared_server, new_sqlite):
    return shared_server(new_sqlite)


@pytest.fixture(autouse=True)
def _no_data_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    assert not (tmp_path / "replay-data").exists()


def remote(url, token, *arguments, expect=0):
    variables = {"REPLAY_SERVER_URL": url, "REPLAY_TOKEN": token}
    return replay(SimpleNamespace(environment=clean_environment() | variables), *arguments, expect=expect)


def both(client, *arguments, expect=0):
    """What the command prints, which is the same from the ledger and from the server."""
    local = replay(client.server, *arguments, "--tenant", client.tenant, expect=expect)
    assert remote(client.server.url, client.token, *arguments, expect=expect) == local
    return local.stdout


def refusal(url, token, *arguments):
    result = remote(url, token, *arguments, expect=2)
    assert result.stdout == ""
    [line] = result.stderr.splitlines()
    return line


def answering(answer):
    """`answer` takes a path, and gives a status, headers and a body."""

    def handle(request):
        status, headers, body = answer(request.path)
        request.send_response(status)
        for name, value in headers.items():
            request.send_header(name, value)
        request.end_headers()
        request.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

    return mock_http(handle)


def test_search_diff_and_tail_print_the_same(client):
    record_output(client, "a", "tide \x1b[2J high", user_id="ann")
    record_output(client, "b", "tide low")
    indexed(client)
    assert "executions/a" in both(client, "search", "tide", "--api", "executions", "--status", "completed")
    assert len(json.loads(both(client, "search", "--json", "--limit", "1"))["recordings"]) == 1
    [row] = csv.DictReader(io.StringIO(both(client, "search", "high", "--csv")))
    assert (row["id"], row["user"]) == ("a", "ann")
    assert "{+low+}" in both(client, "diff", "executions/a", "executions/b", expect=1)
    assert json.loads(both(client, "diff", "executions/a", "executions/a", "--json"))["same"]
    assert len(both(client, "tail", "executions/a", "--after", "1").splitlines()) == 2
    executions.record(client, "open", executions.started(), executions.step(0))
    assert len(both(client, "tail", "executions/open", "--no-follow").splitlines()) == 2
    assert both(client, "tail", "executions/open", "--no-follow", "--after", "9") == ""


def test_an_export_from_a_server_verifies_and_is_whole_or_absent(client, tmp_path):
    record_output(client, "a", "one")
    event = {"sessionId": "a/b ?#%é", "agentId": "me", "eventType": "session_started", "payload": {}}
    client.post("/api/events", {"events": [event]})
    assert both(client, "export", "a", "--api", "executions").startswith('{"replay_export"')
    names = ["executions/a", "sessions/a/b ?#%é"]
    remote(client.server.url, client.token, "export", *names, "-o", "two.ndjson")
    assert "2 streams" in replay(client.server, "verify", "two.ndjson").stdout
    assert "executions/none" in refusal(client.server.url, client.token, "export", *names, "executions/none")
    assert "only named streams" in refusal("", "", "export", "--url", client.server.url)


def test_the_token_decides_what_is_seen(client):
    record_output(client, "a", "private")
    stranger = Client(client.server)
    assert remote(client.server.url, stranger.token, "search", "private").stdout == "No recording matches.\n"
    assert "does not hold" in refusal(client.server.url, stranger.token, "search", "--tenant", client.tenant)


def test_a_flag_that_names_a_ledger_wins_over_the_variable(client):
    record_output(client, "a", "here")
    own = ["--tenant", client.tenant, "--database-url", client.server.database_url]
    assert "executions/a" in remote("no address", "", "search", "here", *own).stdout
    assert "drop --url" in refusal("", "", "search", "--url", client.server.url, *own)


def test_a_wrong_address_and_a_bad_token_get_one_line(client):
    url, closed = client.server.url, f"http://127.0.0.1:{free_port()}"
    assert refusal(closed, "t", "search") == f"error: No answer from {closed}: nothing listens there."
    assert "as http://HOST:PORT" in refusal(url.removeprefix("http://"), "t", "search")
    assert "is not a Replay server's address" in refusal(f"{url}/elsewhere", client.token, "search", "--json")
    expired = client.server.token(client.tenant, ttl=-3600)
    assert "The token has expired. Set REPLAY_TOKEN" in refusal(url, expired, "search", "--csv")
    assert "needs a token. Set REPLAY_TOKEN" in refusal(url, "", "tail", "executions/a")
    assert "s3cret" not in refusal(url, "s3cret\x01", "search")
    for answer, evidence in [
        ((200, {"Content-Type": "text/html"}, b"<p>Welcome"), "200 OK with text/html"),
        ((200, {"Content-Type": "text/plain"}, b"Welcome"), "not JSON"),
        ((200, {"Content-Type": "application/json"}, {"hello": 1}), "not what the contract says"),
        ((302, {"Location": "/sign-in"}, b""), "redirects to /sign-in"),
        ((502, {}, b"Bad gateway"), "a proxy says 502"),
    ]:
        with answering(lambda _, answer=answer: answer) as other:
            assert evidence in refusal(other, "t", "search")


def test_an_older_server_is_named():
    contract = json.loads(document_bytes())
    contract["paths"]["/api/v1/recordings"]["get"]["parameters"] = [{"name": "q"}]
    known = {"/healthz": {"status": "ok"}, "/api/v1/recordings": OLDER_PAGE, "/openapi.json": contract}

    def older(path):
        body = known.get(path.partition("?")[0])
        return (200, {}, body) if body else (404, {}, {"code": "no_such_route", "detail": ""})

    with answering(older) as url:
        assert "older than this command: it has no route" in refusal(url, "t", "diff", "runs/a", "runs/b")
        assert "does not know attribute" in refusal(url, "t", "search", "--attribute", "plan=free")
        assert remote(url, "t", "search").stdout == "No recording matches.\n"


def test_a_busy_server_is_asked_again():
    answers = [(200, {}, OLDER_PAGE), (429, {"Retry-After": "1"}, {"code": "busy", "detail": ""})]
    with answering(lambda _: answers.pop()) as url:
        assert remote(url, "t", "search").stdout == "No recording matches.\n"


@pytest.mark.long
def test_tail_follows_across_a_restart(tmp_path):
    with Server(tmp_path / "server") as own:
        client = Client(own)
        executions.record(client, "e", executions.started())
        command = [*REPLAY, "tail", "executions/e", "--url", own.url]
        environment = clean_environment() | {"REPLAY_TOKEN": client.token}
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) as tail:
            try:
                assert json.loads(tail.stdout.readline()) == executions.started()
                own.restart()
                executions.record(client, "e", executions.step(0), executions.finished())
                assert list(map(json.loads, tail.stdout)) == [executions.step(0), executions.finished()]
                assert tail.wait() == 0
            finally:
                tail.kill()
