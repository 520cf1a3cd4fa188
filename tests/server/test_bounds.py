"""What one request may make the server read and answer."""

import json
from collections import Counter

import pytest

from replay_contracts.documents import operations, resolve
from replay_impl.apis.sessions.history import History
from replay_impl.settings import Settings, likely_mistakes, load_settings
from tests.support import sessions, threads
from tests.support.client import Client


def test_the_contract_gives_every_body_a_limit():
    for operation in operations():
        body = resolve(operation.definition.get("requestBody", {}))
        if body and not body.get("x-replay-recording"):
            limit = body.get("x-replay-max-bytes", "")
            is_setting = str(limit).removeprefix("REPLAY_").lower() in Settings.model_fields
            assert isinstance(limit, int) or is_setting, f"{operation.id} needs x-replay-max-bytes"


@pytest.mark.parametrize(
    ("path", "limit"),
    [
        ("/api/v1/access/sign-in", 16384),
        ("/workspaces/w/configurations/c/builds", 4096),
        ("/workspaces/w/configurations/c/runs", 524288),
    ],
)
def test_a_small_operation_refuses_a_large_body(server, path, limit):
    client = Client(server, token="" if "sign-in" in path else None)
    refused = client.post(path, b"[]".ljust(limit + 1), 413).json()
    assert f"{limit} bytes" in refused["detail"]
    client.post(path, b"[]".ljust(limit), 400)


def test_markdown_that_repeats_a_long_address_comes_back_as_code(client):
    def tokens(uses):
        text = f"[a]: /{'x' * 5000}\n\n" + "[a] " * uses
        return text, client.post("/api/v1/markdown", {"texts": [text]}, 200).json()["trees"][0]["tokens"]

    text, many = tokens(200)
    assert many == [{"type": "code_block", "depth": 0, "text": text}]
    assert [len(token["url"]) for token in tokens(5)[1] if token["type"] == "link"] == [5001] * 5


def test_the_variables_of_a_kubernetes_service_are_not_settings(monkeypatch):
    link = "tcp://127.0.0.1:80"
    given = {"PORT": link, "GRPC_PORT": link, "DB_PORT": link, "PORT_80_TCP": link, "SERVICE_PORT_HTTP": "80"}
    for name, value in given.items():
        monkeypatch.setenv(f"REPLAY_{name}", value)
    settings = load_settings()
    assert (settings.port, settings.grpc_port, load_settings(port=1).port) == (8080, None, 1)
    assert not [mistake for mistake in likely_mistakes(settings) if "PORT" in mistake]


def test_a_page_that_repeats_a_long_prompt_is_cut_and_says_so(client):
    said = [{"role": "user", "content": "x" * 100_000}]
    call = sessions.event("llm_call", callId="m", provider="p", model="m", messages=said)
    sessions.record(client, call, *(sessions.event("observation", ms) for ms in range(399)))
    page = sessions.replay(client.unchecked())
    count = len(page["steps"])
    assert 300 < count < 32 * 2**20 / 100_000
    assert page["pagination"] == {"offset": 0, "limit": count, "hasMore": True}
    rest = sessions.replay(client.unchecked(), offset=count)
    assert [step["index"] for step in rest["steps"]] == list(range(count, 400))
    assert rest["pagination"] == {"offset": count, "limit": 1000, "hasMore": False}


@pytest.mark.parametrize("length", [None, 0, 1, 2, 9])
def test_the_estimate_counts_the_steps_that_show_each_call(length):
    calls, positions = [0, 2, 3, 7, 8, 12], [3, 4, 6, 7, 10]
    shown = Counter()
    for position in positions:
        so_far = [call for call in calls if call <= position]
        shown.update(so_far if length is None else so_far[::-1][:length])
    assert +Counter(dict(History("tool_call", calls, length).showings(positions))) == shown


def test_only_a_calls_first_result_repeats_long_arguments(client):
    def results(call, *numbers):
        return [
            {"type": "TOOL_CALL_RESULT", "toolCallId": call, "messageId": f"{call}{n}", "content": "r"}
            for n in numbers
        ]

    long = {"a": "x" * 5000}
    calls = [*threads.tool_call("now", json.dumps(long)), *threads.tool_call("later", json.dumps(long))]
    threads.record(client, threads.run(*calls, *threads.tool_call("short", "{}"), *results("now", 1, 2)))
    threads.record(client, threads.run(*results("later", 1), *results("short", 1, 2), name="second"))
    threads.record(client, threads.run(*results("later", 2), name="third"))
    outputs = [
        message.json["toolAgentOutput"] for message in threads.feed(client) if "RESULT" in message.event
    ]
    assert [output.get("tool_call_args") for output in outputs] == [long, None, long, {}, {}, None]
    assert {output["tool_name"] for output in outputs} == {"weather"}
