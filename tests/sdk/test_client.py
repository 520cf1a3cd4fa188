"""The client with methods: a whole program in each language, and its one rule for times and retries."""

import asyncio
import inspect
import os
import shutil
import socket
import subprocess
import sys
import threading
import time

import httpx
import pytest

from replay_conformance.apis import APIS
from replay_contracts.documents import operations
from replay_impl.sdkgen._methods import methods_by_api
from replay_impl.sdkgen.sources import contract_of
from tests.sdk.running import HERE, compile_typescript, run
from tests.support.client import Client
from tests.support.node import needs_node
from tests.support.server import Server

URL = "http://127.0.0.1"
RUN = "/workspaces/demo/configurations/profiler/runs/long/events"
BEFORE_THE_RUN = ["listed first second", "changed 1", "step ask", "refused 404 not_found", "waiting"]


def follow_across_a_restart(folder, command, cwd, **variables):
    first, *_, last = APIS["runs"].events_for("long")
    lines = [
        {
            "type": "console.line",
            "payload": {"scope": "run", "stream": "stdout", "level": "info", "message": f"line {number}"},
        }
        for number in range(4)
    ]
    with Server(folder) as server:
        plain = Client(server)
        variables |= {"REPLAY_SERVER_URL": server.url, "REPLAY_TOKEN": plain.token}
        with subprocess.Popen(
            command, cwd=cwd, env=os.environ | variables, stdout=subprocess.PIPE, text=True
        ) as program:
            try:
                assert [program.stdout.readline().strip() for _ in BEFORE_THE_RUN] == BEFORE_THE_RUN
                plain.post(RUN, {"events": [first, *lines[:2]]})
                assert [program.stdout.readline() for _ in range(2)] == ["line 0\n", "line 1\n"]
                server.restart()
                plain.post(RUN, {"events": [*lines[2:], last]})
                assert program.stdout.read() == "line 2\nline 3\nended\n"
                assert program.wait() == 0
            finally:
                program.kill()


@pytest.mark.long
def test_a_python_program(site, tmp_path):
    """test_sdks.py holds it to strict mypy."""
    follow_across_a_restart(tmp_path, [sys.executable, HERE / "client_user.py"], site, PYTHONPATH=str(site))


@pytest.mark.long
@needs_node
def test_a_typescript_program(node_project, tmp_path):
    shutil.copy(HERE / "client_user.ts", node_project)
    compile_typescript(node_project, "client_user.ts")
    follow_across_a_restart(tmp_path, ["node", "client_user.js"], node_project)


@pytest.mark.long
@needs_node
def test_typescript_tries_again_by_the_same_rule(node_project):
    shutil.copy(HERE / "retries.mjs", node_project)
    run(node_project, "node", "--test", "retries.mjs")


def scripted(*answers):
    """The requests so far, and the arguments of a client that gets these answers, the last one for ever."""
    requests = []

    def answer(request):
        requests.append(request)
        given = answers[min(len(requests), len(answers)) - 1]
        if callable(given):
            given = given(request)
        if isinstance(given, Exception):
            raise given
        if isinstance(given, str):
            return httpx.Response(200, text=given, headers={"Content-Type": "text/event-stream"})
        return httpx.Response(given, json=None if given == 204 else {}) if isinstance(given, int) else given

    return requests, {"httpx_args": {"transport": httpx.MockTransport(answer)}}


def event(number):
    return f'id: {number}\ndata: {{"n": {number}}}\n\n'


@pytest.mark.parametrize("end", [": end\n\n", 204])
def test_a_stream_goes_on_past_empty_answers_to_the_signal_of_its_end(sdk, end):
    from replay_client import aio, streams

    def first(request):
        return "" if "Last-Event-ID" in request.headers else event(1)

    async def read(client):
        return [each async for each in aio.streams.stored_events(client, "runs", "r")]

    for reader in (
        lambda client: list(streams.stored_events(client, "runs", "r")),
        lambda client: asyncio.run(read(client)),
    ):
        requests, arguments = scripted(first, first, "", "", 503, event(2), end)
        assert reader(sdk.AuthenticatedClient(URL, "t", **arguments)) == [{"n": 1}, {"n": 2}]
        assert len(requests) == 7


def test_a_stream_that_never_signals_its_end_is_an_error(sdk):
    client = sdk.Replay(URL, "t", patience=0.2, **scripted("")[1])
    with pytest.raises(sdk.Unreachable, match="closed before its end"):
        list(client.ledger.follow_events("runs", "r"))


def test_messages_that_share_an_id_all_come_though_a_proxy_closes_between_them(sdk):
    both = event(1) + 'id: 1\ndata: {"n": "more"}\n\n'
    client = sdk.Replay(URL, "t", **scripted(event(1), both + ": end\n\n")[1])
    assert list(client.ledger.follow_events("runs", "r")) == [{"n": 1}, {"n": "more"}]


def test_no_repr_shows_the_token(sdk):
    client = sdk.AuthenticatedClient(URL, "s3cret", cookies={"a": "s3cret"}, **scripted(200)[1])
    assert "s3cret" not in repr(client)
    client.get_httpx_client()  # This copies it into the headers.
    assert "s3cret" not in repr(client) + repr(client.with_headers({}))
    assert repr(sdk.Replay("http://me:s3cret@127.0.0.1", "s3cret")) == "Replay('http://127.0.0.1')"


def test_only_what_is_safe_is_tried_again(sdk):
    receipt = httpx.Response(
        201, json={"ingested": 0, "first_sequence": 1, "last_sequence": 1, "head_hash": ""}
    )
    requests, arguments = scripted(httpx.ReadError(""), 502, receipt)
    sdk.Replay(URL, "t", **arguments).executions.record_events("e", {"events": []})
    assert len(requests) == 3
    assert len({each.headers["Idempotency-Key"] for each in requests}) == 1

    for failure, tries in [(httpx.ReadError(""), 1), (502, 1), (httpx.ConnectError(""), 2), (429, 2)]:
        requests, arguments = scripted(failure, 400)
        with pytest.raises((sdk.Refused, sdk.Unreachable)):
            sdk.Replay(URL, "t", **arguments).runs.create("w", "c", {})
        assert len(requests) == tries


def test_no_try_comes_before_retry_after(sdk):
    started = time.monotonic()
    _, arguments = scripted(httpx.Response(429, headers={"Retry-After": "1"}), httpx.Response(200, json=[]))
    assert sdk.Replay(URL, "t", **arguments).executions.list_steps("e") == []
    assert time.monotonic() - started >= 1
    for later in ("3600", "Fri, 01 Jan 2100 00:00:00 GMT"):
        requests, arguments = scripted(httpx.Response(503, headers={"Retry-After": later}))
        with pytest.raises(sdk.Refused):
            sdk.Replay(URL, "t", **arguments).executions.get("e")
        assert len(requests) == 1


def test_the_timeout_holds_for_calls_pages_streams_and_recorders(sdk):
    from replay_client import pages

    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"{URL}:{silent.getsockname()[1]}"
        with (
            sdk.Replay(address, "t") as patient,
            sdk.AuthenticatedClient(address, "t", timeout=0.05) as older,
        ):
            client = patient.with_options(timeout=0.05, patience=0)
            for read in (
                lambda: client.executions.get("e"),
                lambda: list(client.recordings.list()),
                lambda: list(client.ledger.follow_events("runs", "r")),
                lambda: list(pages.recordings(older, patience=0)),
            ):
                with pytest.raises(sdk.Unreachable, match=f"No answer from {address}"):
                    read()
            with pytest.raises(sdk.RecordingFailed, match="No answer"), client.sessions.recorder() as events:
                events.record({})


@pytest.mark.long
def test_a_quiet_stream_outlasts_the_timeout(sdk, plain):
    started, *rest = APIS["executions"].events_for("quiet")
    with sdk.Replay(plain.server.url, plain.token) as client:
        client.executions.record_events("quiet", {"events": [started]})
        following = client.with_options(timeout=1.5, patience=0).ledger.follow_events("executions", "quiet")
        assert next(following) == started
        later = threading.Timer(2, client.executions.record_events, ["quiet", {"events": rest}])
        later.start()
        assert list(following) == rest
        later.join()


def test_a_wrong_address_is_named(sdk, monkeypatch):
    page = httpx.Response(200, html="<p>Welcome</p>")
    client = sdk.Replay(URL, "t", **scripted(page)[1])
    for read in (lambda: client.executions.get("e"), lambda: list(client.ledger.follow_events("runs", "r"))):
        with pytest.raises(sdk.Refused, match="Is this the server's address"):
            read()
    monkeypatch.delenv("REPLAY_SERVER_URL", raising=False)
    with pytest.raises(ValueError, match="set REPLAY_SERVER_URL"):
        sdk.Replay()


def test_every_operation_has_a_documented_method(sdk):
    planned = methods_by_api(contract_of(()))
    wanted = {each.id for each in operations()}
    assert {method.operation_id for methods in planned.values() for method in methods} == wanted
    for client in (sdk.Replay(URL), sdk.AsyncReplay(URL)):
        for api, methods in planned.items():
            members = inspect.getmembers(getattr(client, api), inspect.ismethod)
            documented = [name for name, member in members if name[0] != "_" and member.__doc__]
            assert sorted(documented) == sorted("_".join(method.words) for method in methods)


def test_bodies_and_answers_that_are_not_json(sdk, plain):
    with sdk.Replay(plain.server.url, plain.token) as client:
        stored = client.storage.upload({"file": ("a.bin", b"\x00\xff")})
        assert client.storage.get_download_url(stored.object_id).to_dict()
        assert client.storage.delete(stored.object_id) is None
        with client.workflows.recorder("a", conversation_id="c") as frames:
            for frame in APIS["workflows"].events_for("a"):
                frames.record(frame)
        assert (
            client.ledger.export("workflows", "a")
            == plain.get("/api/v1/ledger/streams/workflows/a/export").content
        )
        streamed = list(client.workflows.stream_replay("a"))
        assert len(streamed) == len(APIS["workflows"].events_for("a"))
        assert streamed == list(client.workflows.iter_replay_page("a", limit=3))


def test_importing_the_client_loads_no_model(site):
    program = "import sys; from replay_client import Replay, Refused; print(*sys.modules)"
    loaded = run(site, sys.executable, "-c", program).split()
    assert not {"attrs", "asyncio", "replay_client.models", "replay_client.wire"} & set(loaded)
